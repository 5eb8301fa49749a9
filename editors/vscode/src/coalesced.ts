/**
 * Wraps a refresh so that runs never overlap: calls during a run make one more run after it. A
 * burst of keystrokes then costs two requests, and an old answer never replaces a newer one.
 */
export function coalesced(refresh: () => Promise<void>): () => void {
  let calls = 0;
  let running = false;
  const drain = async () => {
    running = true;
    try {
      for (let served = -1; served !== calls;) {
        served = calls;
        await refresh();
      }
    } finally {
      running = false;
    }
  };
  return () => {
    calls += 1;
    if (!running) void drain();
  };
}
