// The page of the pictures panel.

import type { FromPictures, PictureKind, ToPictures } from "../src/messages";
import { Canvas, graphviz } from "./canvas";
import { bindKeys, button, element } from "./dom";

const vscode = acquireVsCodeApi();
const post = (message: FromPictures) => vscode.postMessage(message);

const kinds: [PictureKind, string, string][] = [
  ["production", "Production", "The dependency graph of the production"],
  ["symbol", "Symbol", "DS(X) and the partition of the symbol"],
  ["witness", "Witness", "The smallest tree with a cycle"],
  ["lifetimes", "Lifetimes", "The visit sequence, and how long each value lives"],
];

const canvas = new Canvas((link) => post({ type: "open", link }));
const tabs = kinds.map(([kind, name, about], index) => {
  const key = String(index + 1);
  const tab = button(name, `${about} (${key})`, () => post({ type: "kind", kind }));
  tab.setAttribute("role", "tab");
  bindKeys({ [key]: () => tab.click() });
  return { kind, tab };
});
const title = element("h1");
const note = element("p", { class: "note", "aria-live": "polite" });
const focus = element("select");
const all = element("input", { type: "checkbox" });
const choosing = element(
  "span",
  { class: "group" },
  element("label", {}, "Focus ", focus),
  element("label", { title: "Draw everything, however large" }, all, " All"),
);
const save = button("Export SVG", "Save the picture (s)", () => post({ type: "export" }));

for (const control of [focus, all]) {
  control.addEventListener("change", () =>
    post({ type: "focus", focus: focus.value || undefined, all: all.checked }),
  );
}
bindKeys({ ...canvas.viewport.keys, s: () => save.click() });

document.body.append(
  element(
    "div",
    { class: "bar" },
    element("span", { role: "tablist" }, ...tabs.map(({ tab }) => tab)),
    element("span", { class: "group" }, ...canvas.viewport.buttons, save),
  ),
  element("div", { class: "bar" }, title, choosing),
  canvas.viewport.element,
  note,
);

async function receive(message: ToPictures): Promise<void> {
  if (message.type === "render") {
    const svg = (await graphviz).renderString(message.dot, { format: "svg" });
    post({ type: "save", svg, name: message.name });
    return;
  }
  const { picture } = message;
  await canvas.draw(picture?.dot ?? null, picture?.links ?? []);
  for (const { kind, tab } of tabs)
    tab.setAttribute("aria-selected", String(kind === message.kind));
  title.textContent = picture?.title ?? "";
  note.textContent = picture?.note ?? message.empty;
  document.body.classList.toggle("empty", !picture?.dot);
  save.disabled = !picture?.dot;

  const choices = picture?.choices ?? [];
  choosing.hidden = choices.length === 0;
  focus.replaceChildren(new Option("none", ""), ...choices.map((name) => new Option(name, name)));
  focus.value = picture?.subject.focus ?? "";
  all.checked = message.all;
  canvas.viewport.show(
    document.querySelector("svg .focus") ?? document.querySelector("svg .cycle"),
  );
}

window.addEventListener("message", (event: MessageEvent<ToPictures>) => void receive(event.data));
post({ type: "ready" });
