import type { Bus, Turn } from "../../bus";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import { sampleBroadcast } from "../../dialects/dcon/digital-state";
import type { DigitalState, Sample } from "../../dialects/readings";
import { laneFor, type Caller, type Got, type Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { toEveryone } from "../../protocol/request";
import { ModuleEvents } from "../module-events";
import { LatchWatches } from "./latch-watch";

const WANTS = { inputs: 1, outputs: 2, both: 3 };

/** Reading may clear a module's pulse inputs, so what they held is kept for the latch nodes. */
async function readState(turn: ModuleTurn, wants: number): Promise<DigitalState> {
  const only = wants === WANTS.both ? undefined : wants === WANTS.inputs ? "inputs" : "outputs";
  const { inputs, outputs, pulsed } = await turn.use("digital").read(turn, only);
  if (pulsed !== undefined) turn.module.part(LatchWatches).cleared("high", pulsed);
  turn.module.part(ModuleEvents).tell({ kind: "read", outputs });
  return { inputs, outputs };
}

/** The result is shared with other callers: copy it before changing it. A kind that is not in `source` may be empty. */
export function readDigital(
  handle: Handle,
  check?: (model: Model) => unknown,
  source: keyof typeof WANTS = "both",
): Promise<Got<DigitalState>> {
  return handle.read({ key: "digital", needs: "digital", wants: WANTS[source], check, work: readState });
}

/** Makes every module on the line keep its state of this instant, to be read at leisure. */
export async function sampleAll(bus: Bus, caller: Caller, target?: Handle): Promise<void> {
  const model = target?.knownModel;
  if (target && model) capability(target.module, model, "sample");
  const broadcasts = toEveryone(bus.settings, "dcon", sampleBroadcast);
  // The modules sample when the frame has passed the line, so the job waits for that before the flow goes on.
  const work = (turn: Turn): Promise<void> => turn.broadcast(broadcasts).then(() => turn.drain());
  await bus.run({ lane: laneFor(caller, "write"), owner: caller.owner, work });
}

/** The module's kind is checked first: the same command makes a 7021 store its output as its power-on value. */
export function readSample(handle: Handle, check: (model: Model) => unknown): Promise<Got<Sample>> {
  async function work(turn: ModuleTurn): Promise<Sample> {
    const sample = turn.use("sample");
    await turn.verify();
    return sample(turn);
  }
  return handle.read({ key: "sample", needs: "sample", check, work });
}
