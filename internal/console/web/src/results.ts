import { button, el, fill, icon, switcher, type Child } from "./dom";
import { downloadCSV, downloadJSON } from "./download";
import { Explorer, fitsDrawing, type Surroundings } from "./graph/explorer";
import { plan } from "./plan";
import type { Answer, Problem } from "./protocol";
import { table } from "./table";
import { count, digits } from "./text";
import { elementsOf } from "./values";

type View = "Graph" | "Table" | "Plan";

const outcomes = {
  not_committed: "Nothing was changed.",
  unknown: "The outcome is unknown. If this query writes, check whether it did before you run it again.",
  committed: "Its changes were committed.",
  partly_committed: "Its earlier batches were committed.",
};

/** The panel under the editor, which shows one answer or one problem. */
export class Results {
  readonly element = el("section", { class: "card results", "aria-label": "Result" });
  #explorer: Explorer | undefined;

  constructor(private readonly surroundings: Surroundings) {}

  show(...content: Child[]): void {
    this.#explorer?.destroy();
    this.#explorer = undefined;
    fill(this.element, ...content);
  }

  showProblem(title: string, { message, outcome }: Problem): void {
    this.show(el("div", { class: "problem", role: "alert" }, el("h2", {}, title), el("pre", {}, message), outcome && el("p", {}, outcomes[outcome])));
  }

  showAnswer(answer: Answer, milliseconds: number): void {
    const elements = elementsOf(answer.rows);
    const views: View[] = [];
    if (answer.plan) views.push("Plan");
    if (elements.nodes.size && fitsDrawing(elements)) views.push("Graph", "Table");
    else if (elements.nodes.size) views.push("Table", "Graph");
    else if (answer.rows.length) views.push("Table");

    const body = el("div", { class: "view" });
    const choose = (view: View | undefined) => {
      if (view === "Graph") {
        const drawn = this.#explorer;
        this.#explorer ??= new Explorer(this.surroundings);
        fill(body, this.#explorer.element);
        if (!drawn) void this.#explorer.start(elements);
      } else if (view === "Plan" && answer.plan) fill(body, plan(answer.plan));
      else if (view === "Table") fill(body, table(answer, this.surroundings.palette));
      else fill(body, el("p", { class: "nothing" }, answer.columns.length ? "No rows match." : (changes(answer) ?? "Done. Nothing was changed.")));
    };

    const facts = [count(answer.rows.length, "row"), `${digits(Math.ceil(milliseconds))} ms`, `revision ${digits(answer.revision)}`];
    const save = (format: string, download: (answer: Answer) => void) =>
      answer.rows.length > 0 && button({ class: "quiet", "aria-label": `Download ${format}` }, () => download(answer), icon("download"), format);
    const changed = views.length || answer.columns.length ? changes(answer) : undefined;
    this.show(
      el("header", {}, views.length > 0 && switcher("View", views, choose), el("p", { role: "status" }, facts.join(" · ")), save("CSV", downloadCSV), save("JSON", downloadJSON)),
      changed && el("p", { class: "notice good" }, changed),
      answer.truncated && el("p", { class: "notice" }, `The result was cut after ${count(answer.rows.length, "row")}, and so are its downloads. The command graft query gives all of it.`),
      ...(answer.warnings ?? []).map((warning) => el("p", { class: "notice" }, warning.message)),
      body,
    );
    choose(views[0]);
  }
}

/** Words the counters, whose names are a plural and a verb, as in "nodes_created". Nodes and edges come first. */
function changes({ counters = {} }: Answer): string | undefined {
  const singular = (name: string) => name.replace(/ies_/, "y_").replace(/(?<=x)es_|s_/, "_");
  const rank = (name: string) => ["edges", "nodes"].findIndex((noun) => name.startsWith(noun));
  const parts = Object.entries(counters)
    .sort(([a], [b]) => rank(b) - rank(a))
    .map(([name, n]) => `${digits(n)} ${(n === 1 ? singular(name) : name).replace("_", " ")}`);
  return parts.length ? `${parts.join(", ")}.` : undefined;
}
