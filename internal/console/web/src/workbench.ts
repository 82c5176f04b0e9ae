import { problemOf } from "./connection";
import { button, el, fill, icon } from "./dom";
import { Editor } from "./editor";
import type { Surroundings } from "./graph/explorer";
import { QueryHistory } from "./history";
import type { Names } from "./language";
import type { Status } from "./protocol";
import { Results } from "./results";
import { loadSchema } from "./schema";
import { Sidebar } from "./sidebar";
import { sample } from "./starters";
import { welcome } from "./welcome";

const maxRows = 1_000;

/** The query page: it joins the editor, the result and the side bar. */
export class Workbench {
  readonly element: HTMLElement;
  readonly #history = new QueryHistory();
  readonly #editor: Editor;
  readonly #results: Results;
  readonly #sidebar: Sidebar;
  readonly #runButton = button({ class: "primary" }, () => (this.#running ? this.#running.abort() : this.#runTyped()));
  #running: AbortController | undefined;
  #names: Names = { labels: [], types: [] };
  #schemaRevision: number | undefined;
  #loadingSchema = false;
  #awaitingData = true;

  constructor(private readonly surroundings: Surroundings) {
    this.#editor = new Editor(this.#history, () => this.#names, () => this.#runTyped());
    this.#results = new Results(surroundings);
    this.#sidebar = new Sidebar(surroundings.palette, this.#history, { browse: (query) => this.#browse(query), edit: (query) => this.#edit(query) });
    const shortcut = /Mac|iP/.test(navigator.platform) ? "⌘ Enter" : "Ctrl Enter";
    const controls = el("div", { class: "controls" }, this.#runButton, el("kbd", {}, shortcut));
    const main = el("main", {}, el("div", { class: "card editor" }, this.#editor.element, controls), this.#results.element);
    this.element = el("div", { class: "workbench" }, main, this.#sidebar.element);
    this.#setRunning(undefined);
  }

  focus(): void {
    this.#editor.focus();
  }

  /** Keeps the side bar current, and fills the first screen until a query has run. */
  async follow({ members, served_by }: Status): Promise<void> {
    const member = members.find(({ id }) => id === served_by);
    if (!member || member.revision === this.#schemaRevision || this.#loadingSchema) return;
    this.#loadingSchema = true;
    try {
      const schema = await loadSchema(this.surroundings.connection);
      this.#names = { labels: schema.labels.items.map(({ name }) => name), types: schema.types.items.map(({ name }) => name) };
      this.#sidebar.show(schema);
      if (schema.indexes.items.every(({ online }) => online)) this.#schemaRevision = member.revision;
    } catch (error) {
      // The next status brings another try.
      if (this.#awaitingData) this.#results.showProblem("The graph cannot be read yet", problemOf(error));
      return;
    } finally {
      this.#loadingSchema = false;
    }
    if (!this.#awaitingData) return;
    if (!member.nodes) this.#results.show(welcome((query) => this.#edit(query)));
    else if (!this.#editor.text) this.#browse(sample);
    else this.#results.show();
  }

  #edit(query: string): void {
    this.#editor.write(query);
    this.#editor.focus();
  }

  #browse(query: string): void {
    if (this.#running) return;
    this.#editor.write(query);
    void this.#run(query, "read");
  }

  #runTyped(): void {
    const query = this.#editor.text;
    if (this.#running || !query.trim()) return;
    this.#history.add(query);
    void this.#run(query, "run");
  }

  async #run(query: string, how: "read" | "run"): Promise<void> {
    const running = new AbortController();
    this.#awaitingData = false;
    this.#setRunning(running);
    this.#editor.unmark();
    const start = performance.now();
    try {
      const answer = await this.surroundings.connection[how]({ query, limit: maxRows }, running.signal);
      this.#results.showAnswer(answer, performance.now() - start);
    } catch (error) {
      if (running.signal.aborted) {
        this.#results.showProblem("Stopped", { reason: "cancelled", message: "You stopped the query.", outcome: how === "run" ? "unknown" : undefined });
      } else {
        const problem = problemOf(error);
        this.#results.showProblem(problem.outcome === "unknown" ? "The query got no answer" : "The query failed", problem);
        if (this.#editor.text === query) this.#editor.mark(problem);
      }
    } finally {
      this.#setRunning(undefined);
    }
  }

  #setRunning(running: AbortController | undefined): void {
    this.#running = running;
    fill(this.#runButton, running ? el("span", { class: "spinner" }) : icon("run"), running ? "Stop" : "Run");
    this.#results.element.setAttribute("aria-busy", String(running !== undefined));
  }
}
