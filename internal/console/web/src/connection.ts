import type { Answer, Problem, Query, Status } from "./protocol";

const statusTimeoutMs = 5_000;

/** A request that a member refused, or that got no answer. */
export class Failure extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export function problemOf(error: unknown): Problem {
  return error instanceof Failure ? error.problem : { reason: "console", message: String(error) };
}

/** Talks to one member at a time, and moves to another when that one stops answering. */
export class Connection {
  #current = location.origin;
  #members: string[] = [];
  #authorization: string | undefined;

  /** The credentials are kept only here, so they are gone with the page. */
  signIn(user: string, password: string): void {
    const bytes = new TextEncoder().encode(`${user}:${password}`);
    this.#authorization = `Basic ${btoa(String.fromCharCode(...bytes))}`;
  }

  async status(): Promise<Status> {
    const status = await this.#fromAny((origin) =>
      this.#request<Status>(origin, "/v1/status", undefined, AbortSignal.timeout(statusTimeoutMs)),
    );
    this.#members = status.members.filter(({ addr }) => addr).map(({ addr }) => `${location.protocol}//${addr}`);
    return status;
  }

  /** Runs a query that may not write, and so can be sent again to another member. */
  read(query: Query, signal: AbortSignal): Promise<Answer> {
    return this.#fromAny((origin) => this.#request<Answer>(origin, "/v1/query", { ...query, typed: true, read_only: true }, signal), signal);
  }

  /** Runs any query. It is sent once, since it may have written before its answer was lost. */
  async run(query: Query, signal: AbortSignal): Promise<Answer> {
    try {
      return await this.#request<Answer>(this.#current, "/v1/query", { ...query, typed: true }, signal);
    } catch (error) {
      if (error instanceof Failure || signal.aborted) throw error;
      throw new Failure({ reason: "unreachable", message: "The connection to the member was lost. The query was not sent again.", outcome: "unknown" });
    }
  }

  async #fromAny<T>(ask: (origin: string) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const first = this.#current;
    for (const origin of new Set([first, ...this.#members, location.origin])) {
      try {
        const answer = await ask(origin);
        if (origin !== first) this.#current = origin;
        return answer;
      } catch (error) {
        if (error instanceof Failure || signal?.aborted) throw error;
      }
    }
    throw new Failure({ reason: "unreachable", message: "No member answers. Check that the cluster is running." });
  }

  async #request<T>(origin: string, path: string, body: object | undefined, signal: AbortSignal): Promise<T> {
    const headers = new Headers();
    if (body) headers.set("Content-Type", "application/json");
    if (this.#authorization) headers.set("Authorization", this.#authorization);
    // Without "omit", a 401 makes the browser show a prompt of its own.
    const response = await fetch(origin + path, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers,
      signal,
      credentials: "omit",
      cache: "no-store",
    });
    if (response.ok) return (await response.json()) as T;
    const refusal = (await response.json().catch(() => undefined)) as { error?: Problem } | undefined;
    throw new Failure(refusal?.error ?? { reason: "http", message: `${origin} answered with status ${response.status}.`, outcome: "unknown" });
  }
}
