import { ModuleEvents, type ModuleEvent } from "../../../src/features/module-events";
import type { Module } from "../../../src/modules/module";
import type { Context } from "./context";
import { perModule, type Target } from "./target";

/**
 * Calls `onEvent` for each event of the module that the node's status shows, whichever node caused it. The returned function starts
 * following a module, and gives an object in which the node keeps its own notes on that module.
 */
export function followModuleEvents<Notes extends object>(
  { status, onStop }: Context,
  target: Target,
  onEvent: (event: ModuleEvent, notes: Partial<Notes>) => void,
): (module: Module) => Partial<Notes> {
  return perModule(target, (module) => {
    const notes: Partial<Notes> = {};
    onStop(module.part(ModuleEvents).follow((event) => (status.concerns(module.station) ? onEvent(event, notes) : undefined)));
    return notes;
  });
}
