// The page of the panel that runs a grammar.

import type { Location } from "vscode-languageclient";

import type { FromRun, Problem, Run, Stretch, ToRun } from "../src/messages";
import { bindKeys, button, element } from "./dom";
import { drawMemory } from "./memory";
import { Tree } from "./tree";
import { Viewport } from "./viewport";

const vscode = acquireVsCodeApi();
const post = (message: FromRun) => vscode.postMessage(message);

let run: Run | null = null;
let tree: Tree | undefined;
/** How many steps have run. Undefined for the finished tree, which follows edits. */
let done: number | undefined;

const input = element("textarea", {
  rows: "1",
  spellcheck: "false",
  "aria-label": "Input",
  placeholder: "Type an input",
});
const examples = element("select", { "aria-label": "Examples" });
const results = element("div", { class: "results", "aria-live": "polite" });
const viewport = new Viewport("Annotated tree");
const slider = element("input", { type: "range", min: "0", "aria-label": "Step" });
const counter = element("span", { class: "note" });
const current = element("p", { class: "step", "aria-live": "polite" });
const memory = element("div", { class: "memory" });
const note = element("p", { class: "note" });

const total = () => run?.steps.length ?? 0;
const moves = {
  Home: () => seek(0),
  ArrowLeft: () => seek((done ?? total() + 1) - 1),
  ArrowRight: () => seek(done === undefined ? 1 : Math.min(done + 1, total())),
  End: () => seek(undefined),
};
const stepper = element(
  "div",
  { class: "bar stepper" },
  button("Start", "Before the first step (Home)", moves.Home),
  button("Back", "One step back (Left)", moves.ArrowLeft),
  button("Step", "One step forward (Right)", moves.ArrowRight),
  button("End", "The finished tree (End)", moves.End),
  slider,
  counter,
);

function seek(steps: number | undefined): void {
  done = steps === undefined || steps > total() ? undefined : Math.max(0, steps);
  const step = done === undefined ? undefined : run?.steps[done - 1];
  const node = tree?.advance(done ?? Infinity, step);
  slider.max = String(total() + 1);
  slider.value = String(done ?? total() + 1);
  counter.textContent = done === undefined ? `${total()} steps` : `${done} of ${total()}`;
  current.textContent = step?.text ?? (done === 0 ? "Nothing has run yet." : "");
  memory.replaceChildren(...drawMemory(step));
  document.body.classList.toggle("stepping", done !== undefined);
  viewport.show(node);
  post({ type: "mark", location: step?.location ?? null });
}

function point(stretch: Stretch | null, location: Location | null): void {
  if (location) post({ type: "open", location });
  if (!stretch) return;
  input.focus();
  input.setSelectionRange(...stretch);
}

function drawProblem({ severity, message, input, location }: Problem): HTMLElement {
  const created = button(`${severity}: `, "Show the place", () => point(input, location));
  // Every second part stands between backticks.
  created.append(
    ...message.split(/`([^`\n]+)`/).map((it, at) => (at % 2 ? element("code", {}, it) : it)),
  );
  created.className = `problem ${severity}`;
  return created;
}

function receive(message: ToRun): void {
  // The server answers after every edit anywhere, mostly with the same run.
  if (message.run && JSON.stringify(message.run) === JSON.stringify(run)) {
    seek(done);
    return;
  }
  const isNewInput = message.run?.input !== run?.input;
  if (isNewInput) done = undefined;
  if (!run && !input.value) input.value = message.run?.input ?? "";
  run = message.run;

  const choices = run?.examples ?? [];
  examples.hidden = choices.length === 0;
  examples.replaceChildren(new Option("Examples", ""), ...choices.map((it) => new Option(it, it)));
  results.replaceChildren(
    ...(run?.results ?? []).map(({ name, value }) => element("h1", {}, `${name} = ${value}`)),
    ...(run?.problems ?? []).map(drawProblem),
  );
  note.textContent = run ? run.note : message.empty;
  tree = new Tree(run?.nodes ?? [], {
    open: (node) => point(node.location ? null : node.input, node.location),
    seek: (step) => seek(step + 1),
  });
  document.body.classList.toggle("empty", !run?.nodes.length);
  stepper.hidden = total() === 0;
  viewport.fill(tree.element);
  if (isNewInput) viewport.show(tree.element.querySelector(".node"));
  seek(done);
}

input.addEventListener("input", () => post({ type: "input", input: input.value }));
examples.addEventListener("change", () => {
  const chosen = run?.examples[examples.selectedIndex - 1];
  if (chosen === undefined) return;
  input.value = chosen;
  post({ type: "input", input: chosen });
});
slider.addEventListener("input", () => seek(slider.valueAsNumber));
bindKeys({ ...viewport.keys, ...moves });

document.body.append(
  element(
    "div",
    { class: "bar input" },
    input,
    examples,
    element("span", { class: "group" }, ...viewport.buttons),
  ),
  results,
  viewport.element,
  stepper,
  element("div", { class: "state" }, current, memory),
  note,
);
window.addEventListener("message", (event: MessageEvent<ToRun>) => receive(event.data));
post({ type: "ready" });
