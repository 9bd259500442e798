import { has } from "../../catalog/lookup";
import type { CoilMap, DigitalSpec, Model } from "../../catalog/types";
import { toMask } from "../../protocol/bits";
import { readBits, writeCoil, writeCoils } from "../../protocol/modbus-request";
import type { Dialect, Digital, ValueStore } from "../dialect";
import { isWhole, offsFirst } from "../readings";
import type { DialectTurn } from "../turn";
import { M7244_SETUP } from "./m7244";

/** Reading may clear the pulse inputs, so one request takes them along with the levels and the outputs around them. */
async function readWithPulses(
  turn: DialectTurn,
  spec: DigitalSpec,
  coils: Required<Pick<CoilMap, "inputs" | "pulseInputs" | "outputs">>,
): ReturnType<Digital["read"]> {
  const bits = await turn.modbus(readBits(1, coils.inputs, coils.outputs + spec.outputs - coils.inputs));
  const slice = (start: number, count: number): boolean[] => bits.slice(start - coils.inputs).slice(0, count);
  const pulsed = toMask(slice(coils.pulseInputs, spec.inputs));
  return { inputs: slice(coils.inputs, spec.inputs), outputs: slice(coils.outputs, spec.outputs), pulsed };
}

function coilDigital(spec: DigitalSpec, { inputs = 0, outputs = 0, pulseInputs, discrete, alsoRegisters }: CoilMap): Digital {
  const readOutputs: Digital["readOutputs"] = async (turn) => (spec.outputs > 0 ? turn.modbus(readBits(1, outputs, spec.outputs)) : []);
  return {
    firstOutput: { coil: outputs, register: alsoRegisters ? outputs : undefined },
    readOutputs,
    async read(turn) {
      if (pulseInputs !== undefined) return readWithPulses(turn, spec, { inputs, pulseInputs, outputs });
      const levels = spec.inputs > 0 ? await turn.modbus(readBits(discrete ? 2 : 1, inputs, spec.inputs)) : [];
      return { inputs: levels, outputs: await readOutputs(turn) };
    },
    async write(turn, wanted, done) {
      if (isWhole(wanted)) await turn.modbus(writeCoils(outputs, wanted));
      for (const [channel, on] of offsFirst(wanted)) {
        if (!isWhole(wanted)) await turn.modbus(writeCoil(outputs + channel, on));
        done(channel);
      }
    },
  };
}

function powerOnCoils(start: number, count: number): ValueStore {
  return {
    kinds: ["powerOn"],
    copiesOutputs: false,
    read: async (turn) => ({ safe: null, powerOn: await turn.modbus(readBits(1, start, count)) }),
    store: (turn, _kind, wanted) => turn.modbus(writeCoils(start, wanted.map(Boolean))),
  };
}

/** Driven by the offsets in the model's row. */
export function modbusDialect(model: Model): Dialect {
  const { digital } = model;
  return {
    digital: digital?.coils && coilDigital(digital, digital.coils),
    storedValues: digital?.coils?.powerOn === undefined ? undefined : powerOnCoils(digital.coils.powerOn, digital.outputs),
    setup: has(model, "lw-registers") ? M7244_SETUP : undefined,
  };
}
