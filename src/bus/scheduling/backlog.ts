// A silent module gets a turn only every second or two, so writes to it pile up. Most of them are outdated by then, and the
// few turns should go to the offs:
//
//   asked for   0 off, 1 on, 2 on, 0 on, 2 off
//   sent        2 off, 1 on, 0 on                the newest for each output, offs first
import type { Switches } from "../job";

/** A waiting write. Without `switches` it is a toggle, a register write or the like, and nothing moves across it. */
export interface Write {
  readonly switches: Switches | undefined;
}

const has = (switches: Switches | undefined, value: boolean): boolean => switches !== undefined && [...switches.values()].includes(value);
export const hasOff = (switches: Switches | undefined): boolean => has(switches, false);
export const hasOn = (switches: Switches | undefined): boolean => has(switches, true);

/** Whether two writes are known to touch no output in common. */
export function areApart(a: Switches | undefined, b: Switches | undefined): boolean {
  return a !== undefined && b !== undefined && ![...a.keys()].some((output) => b.has(output));
}

/** Offs alone, then offs with ons, then ons alone. */
const rankOf = ({ switches }: Write): number => Number(hasOn(switches)) + Number(!hasOff(switches));

/**
 * A write that repeats an older one takes its place in the order, unless it turns more outputs on. If it went to the end, a flow
 * that repeats its writes would only ever get the same few through.
 */
function placeToInherit(waiting: readonly Write[], switches: Switches): number | undefined {
  const index = waiting.findLastIndex((other) => !areApart(other.switches, switches) || (hasOn(switches) && hasOff(other.switches)));
  const older = waiting[index]?.switches;
  const fits = ([output, on]: [number, boolean]): boolean => older?.has(output) === true && (!on || older.get(output) === true);
  return older?.size === switches.size && [...switches].every(fits) ? index : undefined;
}

/** Whether `later` writes set all of these outputs anew, and no on between may rely on one of these offs. */
export function isReplaced(switches: Switches, later: readonly Write[]): boolean {
  const left = new Map(switches);
  let onBefore = false;
  for (const next of later) {
    if (!next.switches && hasOff(left)) return false;
    for (const [output, on] of next.switches ?? []) {
      if (onBefore && !on && left.get(output) === false) return false;
      left.delete(output);
    }
    if (left.size === 0) return true;
    onBefore ||= hasOn(next.switches);
  }
  return false;
}

/**
 * Adds a write to those that wait for one silent module, and gives what is still worth sending, in order. The newest for
 * each output goes. Offs move ahead of ons, but never ahead of a write that shares an output.
 */
export function admit<T extends Write>(waiting: readonly T[], write: T): T[] {
  const { switches } = write;
  if (!switches) return [...waiting, write];
  const inherited = placeToInherit(waiting, switches);
  const others = inherited === undefined ? waiting : waiting.toSpliced(inherited, 1);
  const staysAhead = (other: T): boolean => rankOf(other) <= rankOf(write) || !areApart(other.switches, switches);
  const all = others.toSpliced(others.slice(0, inherited).findLastIndex(staysAhead) + 1, 0, write);
  return all.filter((each, index) => !each.switches || !isReplaced(each.switches, all.slice(index + 1)));
}
