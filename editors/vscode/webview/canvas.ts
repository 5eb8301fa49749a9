// A drawing by Graphviz, whose parts can be reached with mouse or keyboard.

import { instance } from "@viz-js/viz";

import { Viewport } from "./viewport";

export const graphviz = instance();

export class Canvas {
  readonly viewport = new Viewport("Drawing");
  private dot: string | null = null;

  constructor(open: (id: string) => void) {
    const activate = ({ target }: Event) => {
      const link = target instanceof Element && target.closest(".link");
      if (link) open(link.id);
    };
    this.viewport.element.addEventListener("click", activate);
    this.viewport.element.addEventListener("keydown", (event) => {
      if (event.key === "Enter") activate(event);
    });
  }

  /** `links` are the elements that lead somewhere, by their `id` in the DOT text. */
  async draw(dot: string | null, links: { id: string; label: string }[]): Promise<void> {
    const renderer = await graphviz;
    const focused = document.activeElement?.closest(".link")?.getAttribute("aria-label");
    if (dot !== this.dot) {
      this.dot = dot;
      try {
        this.viewport.fill(dot === null ? "" : renderer.renderSVGElement(dot));
      } catch (error) {
        this.viewport.fill(`Graphviz could not draw this: ${String(error)}`);
      }
    }
    // Graphviz makes internal names into tooltips, and an edit can change ours but not the drawing.
    for (const stale of document.querySelectorAll("svg title, svg .hit")) stale.remove();
    for (const { id, label } of links) {
      const shape = document.querySelector<SVGElement>(`svg #${CSS.escape(id)}`);
      if (!shape) continue;
      makeLink(shape, label);
      if (label === focused && !document.activeElement?.closest(".link")) shape.focus();
    }
  }
}

function makeLink(shape: SVGElement, label: string): void {
  const tooltip = document.createElementNS("http://www.w3.org/2000/svg", "title");
  tooltip.textContent = label;
  shape.prepend(tooltip);
  shape.classList.add("link");
  shape.setAttribute("role", "link");
  shape.setAttribute("tabindex", "0");
  shape.setAttribute("aria-label", label);
  // A thin line is hard to hit, so a wide, clear one lies over it.
  const line = shape.querySelector(":scope.edge > path")?.cloneNode();
  if (line instanceof SVGElement) {
    line.classList.add("hit");
    shape.append(line);
  }
}
