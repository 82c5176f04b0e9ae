import type { Member, Status } from "./protocol";

export interface Health {
  level: "good" | "warning" | "bad";
  headline: string;
  detail: string;
}

/** A deposed leader may not know it yet, so the latest term decides. */
export function leaderOf({ members }: Status): Member | undefined {
  return members.filter(({ role }) => role === "leader").sort((a, b) => b.term - a.term)[0];
}

export function healthOf(status: Status | undefined): Health {
  if (!status) return { level: "bad", headline: "No member answers", detail: "The console keeps trying. Check that the cluster is running." };
  const leader = leaderOf(status);
  const ready = status.members.filter((member) => member.ready).length;
  if (!leader) return { level: "bad", headline: "No leader", detail: "Writes wait for an election, which needs a majority of the voters." };
  const detail = `${leader.id} leads in term ${leader.term}.`;
  if (ready === status.members.length) return { level: "good", headline: "Healthy", detail: `${detail} Every member is ready.` };
  return { level: "warning", headline: `${ready} of ${status.members.length} members ready`, detail };
}
