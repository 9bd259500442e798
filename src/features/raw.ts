import type { Owner, Turn } from "../bus";
import { parseRawCommand, type RawCommand } from "../dialects/dcon/raw";
import type { Module } from "../modules/module";
import type { Modules } from "../modules/modules";
import { Restarts } from "../modules/restarts";
import { ModuleTurn } from "../modules/turn";
import type { Station } from "../protocol/address";
import { toEveryone } from "../protocol/request";
import { readThenClear } from "./counter/counter";
import { Tallies } from "./counter/tallies";
import { Pulses } from "./digital/pulses";
import { ModuleEvents } from "./module-events";
import { Watchdog } from "./watchdog/watchdog";

/** Both are `null` for a broadcast. */
export interface RawResult {
  readonly address: number | null;
  readonly reply: string | null;
}

/** Sends a raw command, and tells the counter totals if it clears a counter or reads (and so clears) the reset flag. */
function keepingTotals(module: Module, turn: Turn, command: Exclude<RawCommand, { broadcast: unknown }>): Promise<string> {
  const send = (): Promise<string> => turn.ask(command.request);
  if (command.flagIn) return module.part(Restarts).followRawRead(send(), command.flagIn);
  const model = module.identity.lastConfirmed;
  const channel = model && module.part(Tallies).all.size > 0 ? command.counterCleared(model) : undefined;
  if (model && channel !== undefined) return readThenClear(new ModuleTurn(module, turn, model), channel, send);
  if (command.mayClearCounter) module.part(Restarts).markUnsure();
  return send();
}

/** Sends one command once. We cannot know what it changed, so what was known of the module is forgotten. */
export async function sendRaw(
  modules: Modules,
  owner: Owner,
  payload: unknown,
  addressed?: (station: Station) => void,
): Promise<RawResult> {
  const { bus } = modules;
  const checksumAt = (address: number): boolean => bus.station({ protocol: "dcon", address }).profile.checksum;
  const command = parseRawCommand(payload, checksumAt, (address) => modules.find({ protocol: "dcon", address })?.likelyModel);
  if ("broadcast" in command) {
    await bus.run({ lane: "write", owner, work: (turn) => turn.broadcast(toEveryone(bus.settings, "dcon", command.broadcast)) });
    return { address: null, reply: null };
  }
  const { station } = command.request;
  addressed?.(station);
  modules.devices.require(station);
  const forget = (): void => {
    for (const address of new Set([station.address, command.movesTo ?? station.address])) {
      const module = modules.at({ ...station, address });
      module.identity.invalidate("changed");
      if (command.mayDisarmWatchdog) module.part(Watchdog).markUnsure();
      if (address !== station.address) module.part(Tallies).replaced();
    }
  };
  const work = async (turn: Turn): Promise<string> => {
    const module = modules.at(station);
    const isOff = command.onlyOffs && module.likelyModel?.digital !== undefined;
    await (isOff ? module.guard?.requireModel(turn) : module.guard?.require(turn));
    if (command.request.busyAfter) module.part(Pulses).requireNone();
    const reply = await keepingTotals(module, turn, command).finally(forget);
    if (command.mayDisarmWatchdog) module.part(ModuleEvents).tell({ kind: "watchdog" });
    if (command.mayMoveOutputs) module.part(ModuleEvents).tell({ kind: "touched" });
    return reply;
  };
  return { address: station.address, reply: await bus.run({ lane: "write", owner, station, work }) };
}
