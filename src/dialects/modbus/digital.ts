import type { CoilMap, DigitalSpec } from "../../catalog/types";
import { DconError, hasCode, tolerate, UNANSWERED } from "../../errors";
import { toMask } from "../../protocol/bits";
import { readBits, writeCoil, writeCoils, type Call } from "../../protocol/modbus-request";
import { t } from "../../text";
import type { Digital } from "../dialect";
import { isTaken, isWhole, notTakenError, offsFirst, onlyChannel } from "../outputs";
import type { Wanted } from "../readings";
import type { DialectTurn } from "../turn";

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

const lastByteFirst = <T>(call: Call<T>): Call<T> => ({ ...call, decode: (data) => call.decode(Buffer.from(data).reverse()) });

/** Gives a `WATCHDOG_TRIPPED` error if the module's watchdog has tripped, and otherwise `failure` itself. */
async function explained(turn: DialectTurn, trippedCoil: number, failure: DconError): Promise<DconError> {
  const flags = await turn.modbus(readBits(1, trippedCoil, 1)).catch(tolerate(...UNANSWERED, "MODBUS_EXCEPTION"));
  if (!flags?.[0]) return failure;
  const advice = t`This package does not drive that watchdog: reset it and turn it off with the vendor's utility`;
  return new DconError("WATCHDOG_TRIPPED", t`${turn.subject} did not take the write, and its watchdog has tripped. ${advice}`);
}

/** No source tells whether a tripped module refuses a write or acknowledges it, so only reading back shows that it was taken. */
async function writeChecked(
  turn: DialectTurn,
  write: Call<true>,
  read: Call<boolean[]>,
  wanted: Wanted<boolean>,
  trippedCoil: number,
): Promise<void> {
  try {
    await turn.modbus(write);
  } catch (error) {
    throw hasCode(error, "MODBUS_EXCEPTION") ? await explained(turn, trippedCoil, error) : error;
  }
  // A refusal of this read must not pass for one of the write, which has been acknowledged.
  const outputs = await turn.modbus(read).catch((error: unknown) => {
    throw hasCode(error, "MODBUS_EXCEPTION") ? new DconError("BAD_REPLY", error.text) : error;
  });
  if (!isTaken(wanted, outputs)) throw await explained(turn, trippedCoil, notTakenError(turn, outputs));
}

/** Inputs and outputs are each always read whole: some boards answer no other read, and reversed bytes can only be put in order then. */
export function coilDigital(spec: DigitalSpec, map: CoilMap, trippedCoil?: number): Digital {
  const { inputs = 0, outputs = 0, pulseInputs, discrete, alsoRegisters, singleWrites, reversed } = map;
  const inOrder = readBits(1, outputs, spec.outputs);
  const readAll = reversed ? lastByteFirst(inOrder) : inOrder;
  const readOutputs: Digital["readOutputs"] = async (turn) => (spec.outputs > 0 ? turn.modbus(readAll) : []);
  return {
    firstOutput: { coil: outputs, register: alsoRegisters ? outputs : undefined },
    reordersLists: reversed,
    readOutputs,
    async read(turn, only) {
      if (pulseInputs !== undefined) return readWithPulses(turn, spec, { inputs, pulseInputs, outputs });
      const levels = spec.inputs > 0 && only !== "outputs" ? await turn.modbus(readBits(discrete ? 2 : 1, inputs, spec.inputs)) : [];
      return { inputs: levels, outputs: only === "inputs" ? [] : await readOutputs(turn) };
    },
    async write(turn, wanted, done) {
      const send = async (write: Call<true>, part: Wanted<boolean>): Promise<void> => {
        if (trippedCoil === undefined) await turn.modbus(write, !part.includes(true));
        else await writeChecked(turn, write, readAll, part, trippedCoil);
        for (const [channel] of offsFirst(part)) done(channel);
      };
      if (isWhole(wanted) && !singleWrites) return send(writeCoils(outputs, wanted), wanted);
      for (const [channel, on] of offsFirst(wanted)) await send(writeCoil(outputs + channel, on), onlyChannel(wanted, channel));
    },
  };
}
