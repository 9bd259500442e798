import { stationKey, type Station } from "../../protocol/address";
import type { NodeUser } from "../job";

/** A node, or with no `id` work that is no node's, such as the probes. */
export interface LineUser extends Omit<NodeUser, "id"> {
  readonly id: string | null;
  readonly interval: number | null;
  /** The part of the last few seconds in which it had the line. */
  readonly share: number;
  /** The part that it would take if nothing held it back, which may be over 1. */
  readonly wanted: number;
  /** Set if it splits the cost of its polls with other nodes on that module. */
  readonly sharesReadsOf: Station | null;
}

/** One user, or nodes that share their reads: a longer interval for just one of those frees nothing. */
export interface UserGroup extends Pick<LineUser, "share" | "wanted"> {
  /** Stays the same for as long as the group does. */
  readonly key: string;
  readonly users: readonly [LineUser, ...LineUser[]];
}

/** Those that want most come first. */
export function grouped(users: readonly LineUser[]): UserGroup[] {
  const groups = new Map<string, { key: string; users: [LineUser, ...LineUser[]]; share: number; wanted: number }>();
  for (const user of users) {
    const { id, type, interval, sharesReadsOf, share, wanted } = user;
    const key = sharesReadsOf ? `shared ${stationKey(sharesReadsOf)} ${interval}` : `${type} ${id}`;
    const group = groups.get(key);
    if (group) {
      group.users.push(user);
      group.share += share;
      group.wanted += wanted;
    } else groups.set(key, { key, users: [user], share, wanted });
  }
  return [...groups.values()].sort((a, b) => b.wanted - a.wanted);
}
