import { tolerate } from "../../errors";
import { modbusRequest, readWords, writeWord, writeWords, type Call } from "../../protocol/modbus-request";
import { parseAddress } from "../../protocol/address";
import { parseInteger } from "../../values";
import { Pulses } from "../digital/pulses";
import type { Module } from "../module";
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
  read: async (session) => ({ pulseTimes: await session.modbus(readWords(3, REGISTERS.pulseTimes, OUTPUTS)) }),
  write: (session, { pulseTimes }) => session.modbus(writeWords(REGISTERS.pulseTimes, pulseTimes)),
};

const lost = tolerate("TIMEOUT", "CHECKSUM", "BAD_REPLY");

function identityAt(module: Module, unit: number): Promise<M7244Identity | undefined> {
  const ask = (): Promise<M7244Identity | undefined> =>
    module.turn("read", (turn) => turn.ask({ ...modbusRequest(unit, READ_M7244_IDENTITY), search: {} })).catch(lost);
  return ask().then((identity) => identity ?? ask());
}

/** The manual does not say whether a new address holds at once or after a restart, so the module is looked for at both. */
export async function moveM7244(module: Module, address: number): Promise<Moved> {
  const { device } = module;
  if (address === device.station.address) return { device, restartRequired: false };
  await module.run("write", () => async (session) => {
    device.part(Pulses).requireNone();
    await session.modbus(READ_M7244_IDENTITY);
    await requireVacant(session.turn, modbusRequest(address, readWords(3, 0, 1)));
    await session.modbus({ ...writeWord(REGISTERS.address, address), effect: "once" }).catch(lost);
  });
  if (!(await identityAt(module, address))) return { device, restartRequired: true };
  device.network.bus.health.forget(device.station);
  return { device: device.network.device({ protocol: "modbus", address }), restartRequired: false };
}

/** The last step, as a module that takes up a new rate at once is out of reach from then on. Gives what it has stored, if it can say. */
export async function changeM7244Rate(module: Module, baudRate: number): Promise<{ stored: Changes; restartRequired: boolean }> {
  const words = [baudRate >>> 16, baudRate & 0xffff];
  await module.run("write", () => (session) => {
    module.device.part(Pulses).requireNone();
    return session.modbus({ ...writeWords(REGISTERS.baudRate, words), effect: "once" });
  });
  const after = await identityAt(module, module.device.station.address);
  return { stored: { baudRate: after?.baudRate ?? baudRate }, restartRequired: after !== undefined };
}
