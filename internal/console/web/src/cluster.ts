import { el, fill } from "./dom";
import { healthOf, leaderOf } from "./health";
import type { Member, Status } from "./protocol";
import { count, digits } from "./text";

const maxEvents = 50;

/** The cluster page: the members as they are, and what has changed since the page was opened. */
export class ClusterView {
  readonly #summary = el("header");
  readonly #members = el("div", { class: "members" });
  readonly #events = el("ol", { class: "card events", "aria-label": "Events", "aria-live": "polite" });
  readonly element = el(
    "main",
    { class: "cluster" },
    this.#summary,
    this.#members,
    el("h2", {}, "Events"),
    this.#events,
    el("p", { class: "hint" }, "With three voters or more, stop the leader's process and watch another take over. This page carries on through the members that are left."),
  );
  #last: Status | undefined;
  #shown = "";

  /** Without a status, the members stay as they were last seen, dimmed. */
  show(status: Status | undefined): void {
    // Drawing the same again would undo a selection of text.
    const signature = JSON.stringify(status ?? null);
    if (signature === this.#shown) return;
    this.#shown = signature;

    const { level, headline, detail } = healthOf(status);
    fill(this.#summary, el("h1", {}, el("span", { class: `dot ${level}` }), headline), el("p", {}, detail));
    this.#members.classList.toggle("stale", !status);
    if (!status) return this.#log(`${headline}.`);
    const newest = Math.max(...status.members.map(({ revision }) => revision ?? 0));
    fill(this.#members, ...status.members.map((member) => card(member, newest, member.id === status.served_by)));
    for (const event of changes(this.#last, status)) this.#log(event);
    this.#last = status;
  }

  #log(event: string): void {
    this.#events.prepend(el("li", {}, el("time", {}, new Date().toLocaleTimeString()), event));
    this.#events.children[maxEvents]?.remove();
  }
}

function card(member: Member, newest: number, serving: boolean): HTMLElement {
  const reachable = member.role !== "unreachable";
  const lag = newest - member.revision;
  const fact = (name: string, text: () => string) => el("div", {}, el("dt", {}, name), el("dd", {}, reachable ? text() : "–"));
  return el(
    "section",
    { class: `card member ${member.role}`, "aria-label": member.id },
    el("header", {}, el("h2", {}, member.id), el("span", { class: "role" }, member.role)),
    el("p", {}, el("code", {}, member.addr), reachable && !member.ready && " · not ready", serving && " · serves this console"),
    el(
      "dl",
      {},
      fact("Revision", () => digits(member.revision)),
      fact("Lag", () => (lag ? count(lag, "revision") : "none")),
      fact("Last checkpoint", () => (member.checkpoint_revision ? `revision ${digits(member.checkpoint_revision)}` : "none yet")),
      fact("Term", () => digits(member.term)),
      fact("Nodes", () => digits(member.nodes)),
      fact("Edges", () => digits(member.edges)),
    ),
  );
}

function* changes(before: Status | undefined, now: Status): Generator<string> {
  if (before) {
    for (const { id } of before.members) if (!now.members.some((member) => member.id === id)) yield `${id} left the cluster.`;
    for (const { id, role } of now.members) {
      const was = before.members.find((member) => member.id === id)?.role;
      if (!was) yield `${id} joined the cluster.`;
      else if (was !== role && role === "unreachable") yield `${id} stopped answering.`;
      else if (was !== role && was === "unreachable") yield `${id} is back.`;
    }
  }
  if (before?.served_by !== now.served_by) yield `The console ${before ? "moved" : "connected"} to ${now.served_by}.`;
  const leader = leaderOf(now);
  if (leader && leader.term !== (before && leaderOf(before))?.term) yield `${leader.id} ${before ? "took over" : "leads"} in term ${leader.term}.`;
}
