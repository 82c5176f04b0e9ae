import { recall, remember } from "./storage";

const maxQueries = 50;

/** The queries that were run, newest first. It fires "change". */
export class QueryHistory extends EventTarget {
  #queries: string[];
  #position = -1;
  #draft = "";

  constructor() {
    super();
    const stored = recall("history");
    this.#queries = Array.isArray(stored) ? stored.filter((query) => typeof query === "string") : [];
  }

  get queries(): readonly string[] {
    return this.#queries;
  }

  add(query: string): void {
    this.#set([query, ...this.#queries.filter((other) => other !== query)].slice(0, maxQueries));
  }

  clear(): void {
    this.#set([]);
  }

  /** Returns the query before (1) or after (-1) the one shown. After the newest comes what was being typed. */
  step(by: 1 | -1, shown: string): string {
    if (shown !== this.#queries[this.#position]) {
      this.#draft = shown;
      this.#position = shown === this.#queries[0] ? 0 : -1;
    }
    this.#position = Math.max(-1, Math.min(this.#position + by, this.#queries.length - 1));
    return this.#queries[this.#position] ?? this.#draft;
  }

  #set(queries: string[]): void {
    this.#queries = queries;
    this.#position = -1;
    remember("history", queries);
    this.dispatchEvent(new Event("change"));
  }
}
