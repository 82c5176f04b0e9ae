import { el } from "./dom";

// Each stands out on both the light and the dark background.
const colours = ["#2fa886", "#ec9a3c", "#5b8def", "#e0658a", "#9a7be0", "#3fb5d0", "#9db83f", "#e2694f", "#b88a62", "#cf73cf"];
const unlabelled = "#8e9a96";

/** Gives labels colours in the order in which they are met, and keeps them while the page lives. */
export class Palette {
  readonly #given = new Map<string, string>();

  colour(label: string | undefined): string {
    if (label === undefined) return unlabelled;
    const colour = this.#given.get(label) ?? colours[this.#given.size % colours.length] ?? unlabelled;
    this.#given.set(label, colour);
    return colour;
  }

  dot(label: string | undefined): HTMLElement {
    const dot = el("span", { class: "dot" });
    dot.style.background = this.colour(label);
    return dot;
  }
}
