import type { ModbusMap } from "../../catalog/types";
import { toMask } from "../../protocol/bits";
import { readBits, readWords, writeCoil, type Call } from "../../protocol/modbus-request";
import { t, type Text } from "../../text";
import type { Counters, Latches } from "../dialect";
import { describeResetFlag } from "../readings";
import { readMs, runOf } from "./runs";

/** A clear is never retried, since a second one would also wipe the events that have come in between. */
const clearing = (coil: number, what: Text): Call<true> => ({ ...writeCoil(coil, true), what, effect: "once" });

export function coilLatches(map: NonNullable<ModbusMap["latches"]>, count: number): Latches {
  return {
    read: async (turn, level) => toMask(await turn.modbus(readBits(1, map[level], count))),
    clear: (turn) => turn.modbus(clearing(map.clear, t`clear the latches`)),
  };
}

export function registerCounters({ counts, clear }: NonNullable<ModbusMap["counters"]>): Counters {
  return {
    read: (turn, channel) =>
      turn.modbus({
        ...readWords(4, counts + channel, 1),
        decode: (data) => data.readUInt16BE(0),
        describe: (count) => t`values ${count}`,
      }),
    readTogether(turn, channels) {
      const { first, count } = runOf(channels);
      // On Modbus TCP bytes take no time, so a tie goes to the one request.
      if (channels.length === 1 || readMs(turn, count) > channels.length * readMs(turn, 1)) return undefined;
      return turn.modbus(readWords(4, counts + first, count)).then((words) => words.filter((_, at) => channels.includes(first + at)));
    },
    clear: (turn, channel) => turn.modbus(clearing(clear + channel, t`clear counter ${channel}`)),
  };
}

/** Reading clears the flag, so this is never retried: a second reply would deny the restart. */
export function readRestartCoil(coil: number): Call<boolean> {
  return {
    ...readBits(1, coil, 1),
    what: t`read the reset flag`,
    effect: "once",
    decode: (data) => (data.readUInt8(0) & 1) === 1,
    describe: describeResetFlag,
  };
}
