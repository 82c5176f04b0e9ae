import { button, el } from "./dom";
import { firstGraph } from "./starters";

/** What an empty database shows in place of a result. */
export function welcome(edit: (query: string) => void): HTMLElement {
  const way = (title: string, text: string, action: HTMLElement) => el("section", {}, el("h3", {}, title), el("p", {}, text), action);
  return el(
    "div",
    { class: "welcome" },
    el("img", { src: "icon.svg", alt: "" }),
    el("h2", {}, "This database is empty"),
    el("p", {}, "There are three ways to give it a graph."),
    el(
      "div",
      { class: "ways" },
      way("Write one", "Start with three nodes and the edges between them.", button({ class: "primary" }, () => edit(firstGraph), "Put the query in the editor")),
      way("Import files", "CSV, workbooks, Parquet, JSON, GraphML or an edge list.", el("code", {}, "graft import nodes.csv edges.csv")),
      way("Connect a program", "Use any of Neo4j's drivers with this address.", el("code", {}, `neo4j${location.protocol === "https:" ? "+s" : ""}://${location.host}`)),
    ),
  );
}
