import { tolerate, UNANSWERED } from "../../errors";
import { parseAddress } from "../../protocol/address";
import { modbusRequest, readWords, writeWord, writeWords, type Call } from "../../protocol/modbus-request";
import { parseInteger } from "../../values";
import { choice, integer, listOf } from "../parsers";
import type { Group, Parsers, Search, Setup } from "../settings";

const REGISTERS = {
  model: 0,
  serialNumber: 2,
  firmware: 4,
  bootVersion: 6,
  baudRate: 8,
  address: 10,
  name: 11,
  end: 16,
  pulseTimes: 116,
} as const;
const OUTPUTS = 4;
const RATES = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200];

export interface M7244Identity {
  readonly name: string;
  readonly modelNumber: number;
  readonly serialNumber: number;
  readonly firmware: string;
  readonly bootVersion: string;
  readonly baudRate: number;
  readonly address: number;
}

function decodeIdentity(data: Buffer): M7244Identity {
  const long = (register: number): number => data.readUInt32BE(register * 2);
  const version = (register: number): string => `${data.readUInt16BE(register * 2)}.${data.readUInt16BE(register * 2 + 2)}`;
  return {
    // The manual does not say whether a register holds one character or two; dropping the zeros reads both.
    name: data
      .toString("latin1", REGISTERS.name * 2)
      .replace(/[^ -~]/g, "")
      .trim(),
    modelNumber: long(REGISTERS.model),
    serialNumber: long(REGISTERS.serialNumber),
    firmware: version(REGISTERS.firmware),
    bootVersion: version(REGISTERS.bootVersion),
    baudRate: long(REGISTERS.baudRate),
    address: data.readUInt16BE(REGISTERS.address * 2),
  };
}

export const READ_M7244_IDENTITY: Call<M7244Identity> = { ...readWords(3, 0, REGISTERS.end), decode: decodeIdentity, describe: undefined };

const PULSE_TIME_PARSERS: Parsers = { pulseTimes: listOf(integer(0, 0xffff), OUTPUTS) };

const PULSE_TIMES: Group = {
  parsers: () => PULSE_TIME_PARSERS,
  read: async (turn) => ({ pulseTimes: await turn.modbus(readWords(3, REGISTERS.pulseTimes, OUTPUTS)) }),
  write: (turn, { pulseTimes }) => turn.modbus(writeWords(REGISTERS.pulseTimes, pulseTimes)),
};

async function identityAt(search: Search, unit: number): Promise<M7244Identity | undefined> {
  const request = modbusRequest(unit, READ_M7244_IDENTITY);
  return (await search(request)) ?? search(request);
}

export const M7244_SETUP: Setup = {
  parsers: {
    address: (value, field) => parseInteger(parseAddress(value, field), field, 1, 255),
    baudRate: choice(RATES),
    ...PULSE_TIME_PARSERS,
  },
  groups: [PULSE_TIMES],
  describe: async (turn) => ({ checksum: null, ...(await turn.modbus(READ_M7244_IDENTITY)) }),

  /** The manual does not say whether a new address holds at once or after a restart, so the module is looked for at both. */
  async first(turn, { address: to }) {
    const from = turn.station.address;
    if (to === undefined || to === from) return undefined;
    await turn.modbus(READ_M7244_IDENTITY);
    return {
      target: modbusRequest(to, readWords(3, 0, 1)),
      cutsOff: true,
      async send() {
        await turn.modbus({ ...writeWord(REGISTERS.address, to), effect: "once" }).catch(tolerate(...UNANSWERED));
        return async (search) =>
          (await identityAt(search, to)) ? { address: to, restartRequired: false } : { address: from, restartRequired: true, sought: to };
      },
    };
  },

  /** The baud rate is changed last, since a module that takes up a new rate at once is out of reach from then on. */
  async last(turn, { baudRate }, present) {
    if (baudRate === undefined || baudRate === present.baudRate) return undefined;
    const { address } = turn.station;
    return {
      cutsOff: true,
      async send() {
        await turn.modbus({ ...writeWords(REGISTERS.baudRate, [baudRate >>> 16, baudRate & 0xffff]), effect: "once" });
        return async (search) => {
          const after = await identityAt(search, address);
          if (!after) return { address, restartRequired: false, unconfirmed: { baudRate } };
          return { address, restartRequired: true, shown: { baudRate: after.baudRate } };
        };
      },
    };
  },
};
