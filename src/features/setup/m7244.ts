import { tolerate } from "../../errors";
import { modbusRequest, readWords, writeWord, writeWords, type Call } from "../../protocol/modbus-request";
import { parseAddress } from "../../protocol/address";
import { parseInteger } from "../../values";
import { Pulses } from "../digital/pulses";
import type { Handle } from "../../modules/handle";
import type { Moved } from "./configuration";
import { choice, integer, listOf } from "./parsers";
import type { Changes, Group, Parsers } from "./settings";
import { requireVacant } from "./vacancy";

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

export const M7244_LINE_PARSERS: Parsers = {
  address: (value, field) => parseInteger(parseAddress(value, field), field, 1, 255),
  baudRate: choice(RATES),
};

export const PULSE_TIMES: Group = {
  parsers: () => ({ pulseTimes: listOf(integer(0, 0xffff), OUTPUTS) }),
  read: async (turn) => ({ pulseTimes: await turn.modbus(readWords(3, REGISTERS.pulseTimes, OUTPUTS)) }),
  write: (turn, { pulseTimes }) => turn.modbus(writeWords(REGISTERS.pulseTimes, pulseTimes)),
};

const lost = tolerate("TIMEOUT", "CHECKSUM", "BAD_REPLY");

function identityAt(handle: Handle, unit: number): Promise<M7244Identity | undefined> {
  const ask = (): Promise<M7244Identity | undefined> =>
    handle.turn("read", (turn) => turn.ask({ ...modbusRequest(unit, READ_M7244_IDENTITY), search: {} })).catch(lost);
  return ask().then((identity) => identity ?? ask());
}

/** The manual does not say whether a new address holds at once or after a restart, so the module is looked for at both. */
export async function moveM7244(handle: Handle, address: number): Promise<Moved> {
  const { module } = handle;
  if (address === module.station.address) return { module, restartRequired: false };
  await handle.run("write", () => async (turn) => {
    module.part(Pulses).requireNone();
    await turn.modbus(READ_M7244_IDENTITY);
    await requireVacant(turn.line, modbusRequest(address, readWords(3, 0, 1)));
    await turn.modbus({ ...writeWord(REGISTERS.address, address), effect: "once" }).catch(lost);
  });
  if (!(await identityAt(handle, address))) return { module, restartRequired: true };
  module.bus.health.forget(module.station);
  return { module: handle.modules.at({ protocol: "modbus", address }), restartRequired: false };
}

/** The last step, as a module that takes up a new rate at once is out of reach from then on. Gives what it has stored, if it can say. */
export async function changeM7244Rate(handle: Handle, baudRate: number): Promise<{ stored: Changes; restartRequired: boolean }> {
  const words = [baudRate >>> 16, baudRate & 0xffff];
  await handle.run("write", () => (turn) => {
    handle.module.part(Pulses).requireNone();
    return turn.modbus({ ...writeWords(REGISTERS.baudRate, words), effect: "once" });
  });
  const after = await identityAt(handle, handle.module.station.address);
  return { stored: { baudRate: after?.baudRate ?? baudRate }, restartRequired: after !== undefined };
}
