// The global variables and stacks of the evaluator, after one step.

import type { Cell, Step } from "../src/messages";
import { element } from "./dom";

export function drawMemory(step: Step | undefined): HTMLElement[] {
  if (!step) return [];
  const cell = (held: Cell) => {
    const isNew = step.writes.some(([node, at]) => node === held?.node && at === held.attribute);
    const text = held?.value ?? "·";
    return element("span", { class: isNew ? "cell written" : "cell", title: text }, text);
  };
  const row = (name: string, cells: Cell[]) =>
    element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, ...cells.map(cell)));
  const table = (caption: string, rows: HTMLElement[]) =>
    rows.length > 0 ? [element("table", {}, element("caption", {}, caption), ...rows)] : [];
  const variables = step.variables.map((it) => row(it.name, [it.cell]));
  const stacks = step.stacks.map((it) => row(it.name, it.cells));
  return [...table("Global variables", variables), ...table("Stacks, top on the right", stacks)];
}
