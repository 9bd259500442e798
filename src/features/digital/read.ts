import type { Model } from "../../catalog/types";
import { toMask } from "../../protocol/bits";
import { dconBroadcast, type Command } from "../../protocol/dcon-request";
import { readBits } from "../../protocol/modbus-request";
import { t } from "../../text";
import { laneFor, requireFeature, type Caller, type Got, type Handle } from "../../modules/handle";
import type { Bus } from "../../bus/bus";
import type { ModuleTurn } from "../../modules/turn";
import { LatchWatches } from "./latch-watch";
import { COILS, decodeState, describeState, digitalSpec, READ_ALARM_STATE, readStateCommand, type DigitalState } from "./state";

/** Reading may clear the M7244's pulse inputs, which lie between its levels and its outputs, so they are kept for the latch nodes. */
async function readCoils(turn: ModuleTurn): Promise<DigitalState> {
  const { inputs, outputs } = digitalSpec(turn);
  const coils = await turn.modbus(readBits(1, COILS.inputs, COILS.outputs + outputs - COILS.inputs));
  const slice = (start: number, count: number): boolean[] => coils.slice(start - COILS.inputs, start - COILS.inputs + count);
  turn.module.part(LatchWatches).cleared("high", toMask(slice(COILS.pulseInputs, inputs)));
  return { inputs: slice(COILS.inputs, inputs), outputs: slice(COILS.outputs, outputs) };
}

export async function readState(turn: ModuleTurn): Promise<DigitalState> {
  const spec = digitalSpec(turn);
  if (spec.commands === "coils") return readCoils(turn);
  const { inputs, outputs } = await turn.dcon<DigitalState>(spec.commands === "alarm" ? READ_ALARM_STATE : readStateCommand(spec));
  return { inputs, outputs };
}

/** The result is shared with other callers: copy it before changing it. */
export function readDigital(handle: Handle, check: (model: Model) => unknown = () => undefined): Promise<Got<DigitalState>> {
  const { module } = handle;
  return handle.read({ key: "digital", check: (model) => digitalSpec({ module, model }) && check(model), work: readState });
}

/** Makes every module on the line keep its state of this instant, to be read at leisure. */
export async function sampleAll(bus: Bus, caller: Caller, meantFor?: Handle): Promise<void> {
  const model = meantFor?.knownModel;
  if (meantFor && model) requireFeature(meantFor.module, model, t`synchronised sampling`, "sample");
  const broadcast = dconBroadcast("#**", bus.settings.checksum, t`sample all inputs now`);
  await bus.run({ lane: laneFor(caller, "write"), owner: caller.owner, work: (turn) => turn.broadcast(broadcast) });
}

export interface Sample extends DigitalState {
  /** False if this sample has been read before. */
  readonly fresh: boolean;
}

export function readSample(handle: Handle, check: (model: Model) => unknown): Promise<Got<Sample>> {
  const { module } = handle;
  const command = (model: Model): Command<Sample> => {
    requireFeature(module, model, t`synchronised sampling`, "sample");
    return {
      text: "$4",
      what: t`read the sample`,
      whyRefused: t`Send the sample operation first`,
      parse(reply) {
        const [, fresh, data] = /^! ?([01])([0-9A-F]{4})00$/.exec(reply) ?? [];
        return data === undefined ? undefined : { ...decodeState(digitalSpec({ module, model }), data), fresh: fresh === "1" };
      },
      describe: describeState,
    };
  };
  const work = (turn: ModuleTurn): Promise<Sample> => turn.dcon(command(turn.model));
  return handle.read({ key: "sample", check: (model) => command(model) && check(model), work });
}
