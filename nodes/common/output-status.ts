import { News, type NewsItem } from "../../src/features/news";
import type { Module } from "../../src/modules/module";
import type { Context } from "./flow-node";
import { perModule, type Target } from "./target";

/** By channel; none for an output that the status does not name. */
type Values = Readonly<Record<number, boolean | number | null>>;

/**
 * Keeps a write node's status true while it gets no message: the watchdog may trip or be reset, and another node or the panel may
 * move the same output. Gives, for a module, the place where the node notes the values that it shows.
 */
export function followOutputs({ owner, status, onStop }: Context, target: Target): (module: Module) => { values: Values } {
  function hear(item: NewsItem, values: Values): void {
    if (item.kind === "watchdog") return item.status?.tripped ? status.tripped() : status.untripped();
    if (item.by === owner) return;
    // An off may only seem to have been taken, by an output that is off anyway.
    if (item.value !== false) status.untripped();
    if ((values[item.channel] ?? item.value) !== item.value) status.withdrawResult();
  }

  return perModule(target, (module) => {
    const shown: { values: Values } = { values: [] };
    onStop(module.part(News).follow((item) => (status.concerns(module.station) ? hear(item, shown.values) : undefined)));
    return shown;
  });
}
