import { button, el, fill, type Child } from "./dom";
import type { QueryHistory } from "./history";
import type { Palette } from "./palette";
import { maxNames, type Listing, type Schema } from "./schema";
import { inIndex, tours, withLabel, withType } from "./starters";
import { digits, shorten } from "./text";

export interface SidebarActions {
  /** Runs a query of the console's own, which only reads. */
  browse(query: string): void;
  /** Puts a query in the editor without running it, since it may write. */
  edit(query: string): void;
}

export class Sidebar {
  readonly element: HTMLElement;
  readonly #schema = el("div");
  #shown = "";

  constructor(
    private readonly palette: Palette,
    history: QueryHistory,
    private readonly actions: SidebarActions,
  ) {
    const past = el("section", { "aria-label": "History" });
    const showHistory = () => {
      const entries = history.queries.map((query) =>
        button({ class: "entry", title: shorten(query, 500) }, () => actions.edit(query), el("code", { class: "name" }, shorten(query, 80))),
      );
      const clear = entries.length > 0 && button({ class: "link" }, () => history.clear(), "Clear");
      fill(past, el("h2", {}, "History", clear), ...entries, !entries.length && el("p", { class: "none" }, "None yet"));
    };
    history.addEventListener("change", showHistory);
    showHistory();
    const explore = el("section", { "aria-label": "Explore" }, el("h2", {}, "Explore"), ...tours.map(({ title, query }) => this.#entry(query, undefined, title)));
    this.element = el("aside", { class: "sidebar", "aria-label": "Schema and history" }, this.#schema, explore, past);
  }

  show(schema: Schema): void {
    // Drawing the same again would take away the keyboard's focus.
    const signature = JSON.stringify(schema);
    if (signature === this.#shown) return;
    this.#shown = signature;
    fill(
      this.#schema,
      section("Labels", schema.labels, ({ name, count }) => this.#entry(withLabel(name), this.palette.dot(name), name, digits(count))),
      section("Edge types", schema.types, ({ name, count }) => this.#entry(withType(name), el("span", { class: "arrow" }), name, digits(count))),
      section("Indexes", schema.indexes, (index) =>
        this.#entry(inIndex(index), undefined, `${index.owner} (${index.properties.join(", ")})`, index.online ? "" : "building"),
      ),
    );
  }

  #entry(query: string, mark: Child, name: string, figure = ""): HTMLElement {
    return button({ class: "entry", title: name }, () => this.actions.browse(query), mark, el("span", { class: "name" }, name), el("span", { class: "figure" }, figure));
  }
}

function section<Item>(title: string, { items, cut }: Listing<Item>, entry: (item: Item) => HTMLElement): HTMLElement {
  return el(
    "section",
    { "aria-label": title },
    el("h2", {}, title, items.length > 0 && el("span", { class: "figure" }, `${items.length}${cut ? "+" : ""}`)),
    ...items.map(entry),
    !items.length && el("p", { class: "none" }, "None yet"),
    cut && el("p", { class: "none" }, `Only the first ${maxNames} are listed`),
  );
}
