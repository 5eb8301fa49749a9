// A part of the page whose content is fitted to it, and can be zoomed and scrolled.

import { button, element } from "./dom";

/** Fitting stops at these scales: below, text cannot be read, and scrolling serves better. */
const smallestFit = 0.62;
const largestFit = 1.25;
/** For content that has to scroll downwards anyway. */
const scrollingFit = 0.8;
const zoomStep = 1.25;
/** Room for a scroll bar. */
const margin = 16;

export class Viewport {
  private readonly content = element("div", { class: "content" });
  readonly element: HTMLElement;
  readonly keys = {
    "+": () => this.zoomBy(zoomStep),
    "=": () => this.zoomBy(zoomStep),
    "-": () => this.zoomBy(1 / zoomStep),
    "0": () => this.zoomTo(undefined),
  };
  readonly buttons = [
    button("−", "Zoom out (-)", this.keys["-"]),
    button("Fit", "Fit to the panel (0)", this.keys["0"]),
    button("+", "Zoom in (+)", this.keys["+"]),
  ];
  /** Undefined while the content is fitted. */
  private zoom: number | undefined;

  constructor(label: string) {
    const attributes = { class: "viewport", tabindex: "0", role: "group", "aria-label": label };
    this.element = element("div", attributes, this.content);
    this.element.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 400));
    });
    new ResizeObserver(() => this.zoomTo(this.zoom)).observe(this.element, { box: "border-box" });
  }

  fill(content: Node | string): void {
    this.content.replaceChildren(content);
    this.zoomTo(this.zoom);
  }

  /** Scrolls a part of the content into the middle, unless it is in sight. */
  show(part: Element | null | undefined): void {
    if (!part) return;
    const [inner, outer] = [part.getBoundingClientRect(), this.element.getBoundingClientRect()];
    const fitsAcross = inner.left >= outer.left && inner.right <= outer.right - margin;
    const fitsDown = inner.top >= outer.top && inner.bottom <= outer.bottom - margin;
    const place = (fits: boolean) => (fits ? "nearest" : "center");
    part.scrollIntoView({ inline: place(fitsAcross), block: place(fitsDown) });
  }

  private scale(): number {
    if (this.zoom !== undefined) return this.zoom;
    // These two do not count the element's own zoom.
    const { offsetWidth, offsetHeight } = this.content;
    const room = this.element.getBoundingClientRect();
    const across = (room.width - margin) / offsetWidth || 1;
    const whole = Math.min(across, (room.height - margin) / offsetHeight || 1);
    if (whole >= smallestFit) return Math.min(whole, largestFit);
    return Math.max(smallestFit, Math.min(across, scrollingFit));
  }

  private zoomBy(factor: number): void {
    this.zoomTo(Math.min(8, Math.max(0.05, this.scale() * factor)));
  }

  private zoomTo(zoom: number | undefined): void {
    this.zoom = zoom;
    this.content.style.zoom = String(this.scale());
  }
}
