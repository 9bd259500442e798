import type { Switches } from "./job";

/** A waiting write. Without `switches` it is a toggle, a register write or the like, and keeps its place. */
export interface Write {
  readonly switches: Switches | undefined;
}

export const hasOff = (switches: Switches | undefined): boolean => switches !== undefined && [...switches.values()].includes(false);

/** Whether two writes are known to touch no output in common. */
export function areApart(a: Switches | undefined, b: Switches | undefined): boolean {
  return a !== undefined && b !== undefined && ![...a.keys()].some((output) => b.has(output));
}

/**
 * What is worth sending of the writes that wait for one silent module, oldest first, and in which order. A write goes if
 * it is the newest for any of its outputs. Offs move ahead of ons, but never ahead of a write that shares an output.
 */
export function thinOut<T extends Write>(writes: readonly T[]): T[] {
  const covered = new Set<number>();
  const newest = writes.toReversed().filter(({ switches }) => {
    const outputs = [...(switches?.keys() ?? [])];
    const replaced = outputs.length > 0 && outputs.every((output) => covered.has(output));
    for (const output of outputs) covered.add(output);
    return !replaced;
  });
  const ordered: T[] = [];
  for (const write of newest.reverse()) {
    const staysAhead = ({ switches }: T): boolean => !hasOff(write.switches) || hasOff(switches) || !areApart(switches, write.switches);
    ordered.splice(ordered.findLastIndex(staysAhead) + 1, 0, write);
  }
  return ordered;
}
