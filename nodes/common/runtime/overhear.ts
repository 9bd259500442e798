import { ModuleEvents, type ModuleEvent } from "../../../src/features/module-events";
import type { Module } from "../../../src/modules/module";
import type { Context } from "./flow-node";
import { perModule, type Target } from "./target";

/**
 * Passes on the news of the module that the node's status is about. Gives the function that adds a module, which in turn gives the
 * node's own notes on it.
 */
export function overhear<Notes extends object>(
  { status, onStop }: Context,
  target: Target,
  hear: (item: ModuleEvent, notes: Partial<Notes>) => void,
): (module: Module) => Partial<Notes> {
  return perModule(target, (module) => {
    const notes: Partial<Notes> = {};
    onStop(module.part(ModuleEvents).follow((item) => (status.concerns(module.station) ? hear(item, notes) : undefined)));
    return notes;
  });
}
