// Finds the server's binary. Knows nothing of VS Code, so that it can be tested alone.

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

export interface Search {
  /** The setting in the user's own settings, and in the workspace's. */
  user: string | undefined;
  workspace: string | undefined;
  trusted: boolean;
  workspaceFolder: string | undefined;
  /** The folder of the binary inside the extension. */
  bundled: string;
  /** The value of `PATH`. */
  searchPath: string;
}

export type Found = { binary: string } | { problem: string };

const suffix = process.platform === "win32" ? ".exe" : "";

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

function inFolders(folders: string[], name: string): string | undefined {
  const file = name.endsWith(suffix) ? name : name + suffix;
  return folders.map((folder) => path.join(folder, file)).find(isProgram);
}

export function locateServer(search: Search): Found {
  // A relative entry of PATH would be looked up in the workspace.
  const onPath = search.searchPath.split(path.delimiter).filter((it) => path.isAbsolute(it));
  const setting = (search.trusted ? search.workspace : undefined) ?? search.user;
  if (!setting) {
    const binary = inFolders([search.bundled, ...onPath], "ag-analyzer");
    const problem = "The ag-analyzer server is neither inside the extension nor on the PATH.";
    return binary ? { binary } : { problem };
  }

  const named = `The setting ag-analyzer.server.path names ${setting}`;
  if (!/[\\/]/.test(setting)) {
    const binary = inFolders(onPath, setting);
    return binary ? { binary } : { problem: `${named}, which is not on the PATH.` };
  }
  let file = setting
    .replace(/^~(?=[\\/])/, () => os.homedir())
    .replace(/^\$\{workspaceFolder\}/, ".");
  if (!path.isAbsolute(file)) {
    if (!search.trusted || !search.workspaceFolder) {
      return { problem: `${named}, which needs a trusted workspace folder.` };
    }
    file = path.resolve(search.workspaceFolder, file);
  }
  const binary = inFolders([path.dirname(file)], path.basename(file));
  return binary ? { binary } : { problem: `${named}, but there is no program there.` };
}
