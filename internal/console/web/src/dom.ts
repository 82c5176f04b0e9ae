export type Child = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, so data never turns into markup. */
export function el<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes: Record<string, string> = {}, ...children: Child[]): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(attributes: Record<string, string>, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const element = el("button", { type: "button", ...attributes }, ...children);
  element.addEventListener("click", onClick);
  return element;
}

const drawings = {
  run: "M5 3l8 5-8 5z",
  download: "M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  theme: "M13.5 9.6A5.8 5.8 0 016.4 2.5a5.8 5.8 0 107.1 7.1z",
};

export function icon(name: keyof typeof drawings): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", drawings[name]);
  return svg;
}

export function iconButton(name: keyof typeof drawings, label: string, onClick: () => void): HTMLButtonElement {
  return button({ class: "quiet square", title: label, "aria-label": label }, onClick, icon(name));
}

/** Buttons of which one at a time is pressed. The first starts so. */
export function switcher<Name extends string>(label: string, names: Name[], onChoose: (name: Name) => void): HTMLElement {
  const group = el("div", { class: "switcher", role: "group", "aria-label": label });
  for (const name of names) {
    const choose = () => {
      for (const other of group.children) other.setAttribute("aria-pressed", String(other === choice));
      onChoose(name);
    };
    const choice: HTMLElement = group.appendChild(button({ "aria-pressed": String(name === names[0]) }, choose, name));
  }
  return group;
}
