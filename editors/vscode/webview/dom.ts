// Pages are built from elements and text nodes, never from markup, so grammar text stays text.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

export function button(text: string, title: string, press: () => void): HTMLButtonElement {
  const created = element("button", { title }, text);
  created.addEventListener("click", press);
  return created;
}

/** Binds plain keys for the whole page, except while they are needed for typing. */
export function bindKeys(keys: Record<string, () => void>): void {
  document.addEventListener("keydown", (event) => {
    const typing =
      event.target instanceof Element &&
      event.target.matches("textarea, select, input[type=range]");
    const action = keys[event.key];
    if (!action || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
