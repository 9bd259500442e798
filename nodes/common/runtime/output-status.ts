import type { ModuleEvent } from "../../../src/features/module-events";
import type { Module } from "../../../src/modules/module";
import type { Context } from "./context";
import { followModuleEvents } from "./follow-module";
import type { Target } from "./target";

/** By channel; none for an output that the status does not name. */
type Values = Readonly<Record<number, boolean | number | null>>;

/** Gives, for a module, the place where the node notes the values that it shows. */
type Shown = (module: Module) => { values?: Values };

/** Whether the event shows that an output no longer has, or may no longer have, the value in the node's status. */
function contradicts(event: ModuleEvent, values: Values = {}): boolean {
  const differs = (value: boolean | number, channel: number): boolean => (values[channel] ?? value) !== value;
  if (event.kind === "written") return differs(event.value, event.channel);
  if (event.kind === "read") return event.outputs.some(differs);
  if (event.kind === "alarm")
    return event.alarm.mode !== "off" && contradicts({ kind: "read", outputs: [event.alarm.low, event.alarm.high] }, values);
  if (event.kind !== "touched") return false;
  return (event.channels ?? Object.keys(values)).some((channel) => (values[Number(channel)] ?? null) !== null);
}

/** Keeps a write node's status true while it gets no message: the watchdog may trip or be reset, and others may move the same output. */
export function followOutputs(context: Context, target: Target): Shown {
  const { owner, status } = context;
  return followModuleEvents<{ values: Values }>(context, target, (event, { values }) => {
    if (event.kind === "watchdog") return event.status?.tripped ? status.tripped() : status.untripped();
    if (event.kind === "written" && event.by === owner) return;
    // A write that switched on proves that the trip is over. An off does not, since a tripped output may be off anyway.
    if (event.kind === "written" && event.value !== false) status.untripped();
    if (contradicts(event, values)) status.withdrawResult();
  });
}

/**
 * Keeps the status of a node that reads outputs true, if it polls seldom or not at all. A tripped watchdog is no error for a read,
 * and moves the outputs only at the moment that it trips.
 */
export function followReadOutputs(context: Context, target: Target): Shown {
  const { status } = context;
  return followModuleEvents<{ values: Values; tripped: boolean }>(context, target, (event, notes) => {
    const trips = event.kind === "watchdog" && event.status?.tripped === true && !notes.tripped;
    if (event.kind === "watchdog") notes.tripped = event.status?.tripped;
    // A frequent poll corrects the status by itself. A `read` event may come from this node's own read, so it is passed over.
    if (status.pollsOften || event.kind === "read") return;
    if (contradicts(trips ? { kind: "touched" } : event, notes.values)) status.withdrawResult();
  });
}
