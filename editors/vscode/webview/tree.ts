// The annotated parse tree. The browser lays it out once; a step only changes classes.

import type { Instance, Step, TreeNode } from "../src/messages";
import { element } from "./dom";

interface Drawn {
  box: HTMLElement;
  children: HTMLElement;
  attributes: { row: HTMLElement; step: number | null }[];
}

export interface Actions {
  open(node: TreeNode): void;
  /** Goes to just after a step. */
  seek(step: number): void;
}

export class Tree {
  readonly element = element("ul", { class: "tree" });
  private readonly drawn: Drawn[] = [];

  constructor(nodes: TreeNode[], actions: Actions) {
    for (const node of nodes) {
      const drawn = draw(node, actions);
      const siblings = node.parent === null ? this.element : this.drawn[node.parent]?.children;
      siblings?.append(element("li", {}, drawn.box, drawn.children));
      this.drawn.push(drawn);
    }
  }

  /** Shows the values that exist after `done` steps, of which `step` was the last. Returns its node. */
  advance(done: number, step: Step | undefined): HTMLElement | undefined {
    this.drawn.forEach(({ box, attributes }, node) => {
      box.classList.toggle("current", node === step?.node);
      attributes.forEach(({ row, step: defining }, attribute) => {
        const isIt = (it: Instance) => it[0] === node && it[1] === attribute;
        row.classList.toggle("later", defining !== null && defining >= done);
        row.classList.toggle("read", step?.reads.some(isIt) ?? false);
        row.classList.toggle("written", step?.writes.some(isIt) ?? false);
      });
    });
    return this.drawn[step?.node ?? -1]?.box;
  }
}

function draw(node: TreeNode, actions: Actions): Drawn {
  const label = element("button", { class: "label", title: node.production ?? "" }, node.label);
  label.addEventListener("click", () => actions.open(node));
  const attributes = node.attributes.map(({ name, kind, value, step }) => {
    const shown = value ?? "?";
    const row = element(
      "div",
      { class: `attribute ${kind}`, title: `${name} = ${shown}` },
      element("span", { class: "name" }, name),
      element("span", { class: "value" }, ` = ${shown}`),
    );
    if (step !== null) row.addEventListener("click", () => actions.seek(step));
    return { row, step };
  });
  const kind = node.production === null ? "terminal" : "nonterminal";
  const box = element("div", { class: `node ${kind}` }, label, ...attributes.map((it) => it.row));
  return { box, children: element("ul"), attributes };
}
