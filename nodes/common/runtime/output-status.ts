import type { ModuleEvent } from "../../../src/features/module-events";
import type { Module } from "../../../src/modules/module";
import type { Context } from "./flow-node";
import { overhear } from "./overhear";
import type { Target } from "./target";

/** By channel; none for an output that the status does not name. */
type Values = Readonly<Record<number, boolean | number | null>>;

/** Gives, for a module, the place where the node notes the values that it shows. */
type Shown = (module: Module) => { values?: Values };

function belies(item: ModuleEvent, values: Values = {}): boolean {
  const differs = (value: boolean | number, channel: number): boolean => (values[channel] ?? value) !== value;
  if (item.kind === "written") return differs(item.value, item.channel);
  if (item.kind === "read") return item.outputs.some(differs);
  if (item.kind === "alarm")
    return item.alarm.mode !== "off" && belies({ kind: "read", outputs: [item.alarm.low, item.alarm.high] }, values);
  if (item.kind !== "touched") return false;
  return (item.channels ?? Object.keys(values)).some((channel) => (values[Number(channel)] ?? null) !== null);
}

/** Keeps a write node's status true while it gets no message: the watchdog may trip or be reset, and others may move the same output. */
export function followOutputs(context: Context, target: Target): Shown {
  const { owner, status } = context;
  return overhear<{ values: Values }>(context, target, (item, { values }) => {
    if (item.kind === "watchdog") return item.status?.tripped ? status.tripped() : status.untripped();
    if (item.kind === "written" && item.by === owner) return;
    // An off may only seem to have been taken, by an output that is off anyway.
    if (item.kind === "written" && item.value !== false) status.untripped();
    if (belies(item, values)) status.withdrawResult();
  });
}

/** The same for a node that reads outputs seldom or only for a message. A trip is no error there, and only its start moves them. */
export function followReadOutputs(context: Context, target: Target): Shown {
  const { status } = context;
  return overhear<{ values: Values; tripped: boolean }>(context, target, (item, notes) => {
    const trips = item.kind === "watchdog" && item.status?.tripped === true && !notes.tripped;
    if (item.kind === "watchdog") notes.tripped = item.status?.tripped;
    // A reading may be the node's own.
    if (status.pollsOften || item.kind === "read") return;
    if (belies(trips ? { kind: "touched" } : item, notes.values)) status.withdrawResult();
  });
}
