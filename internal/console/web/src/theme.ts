import { recall, remember } from "./storage";

/** Light or dark: the system's choice, until the user makes another. It fires "change". */
export class Theme extends EventTarget {
  readonly #system = matchMedia("(prefers-color-scheme: dark)");
  #chosen = recall("theme");

  constructor() {
    super();
    this.#system.addEventListener("change", () => this.#apply());
    this.#apply();
  }

  toggle(): void {
    const next = this.#name() === "dark" ? "light" : "dark";
    this.#chosen = next === this.#systemName() ? null : next;
    remember("theme", this.#chosen);
    this.#apply();
  }

  /** The present value of a CSS variable, for what is drawn on a canvas. */
  colour(variable: string): string {
    return getComputedStyle(document.documentElement).getPropertyValue(variable).trim();
  }

  #systemName(): string {
    return this.#system.matches ? "dark" : "light";
  }

  #name(): string {
    return typeof this.#chosen === "string" ? this.#chosen : this.#systemName();
  }

  #apply(): void {
    document.documentElement.dataset.theme = this.#name();
    this.dispatchEvent(new Event("change"));
  }
}
