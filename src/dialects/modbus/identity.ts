import { findModel } from "../../catalog/lookup";
import { MODBUS_MODES } from "../../catalog/models";
import type { ModbusMap, Model } from "../../catalog/types";
import { DconError, hasCode } from "../../errors";
import { hex } from "../../protocol/address";
import { readWords, type Call } from "../../protocol/modbus-request";
import { isNotNow, NotServed } from "../../protocol/answers";
import { t } from "../../text";
import type { AnalogInputs, NameCheck } from "../dialect";
import type { Changes, Setup } from "../settings";
import type { DialectTurn } from "../turn";

/** One register for the name, one for a suffix, and two for the firmware. */
const NAME_REGISTERS = 4;
/** Two registers for the firmware, and two for the name. */
const VERSION_REGISTERS = 4;

export interface Nameplate {
  readonly name: string;
  readonly firmware: string;
}

/** Reads an ADAM's name and firmware. The registers' hex digits are the text: 0x4117 is a 4117. */
export function readNameplate(register: number): Call<Nameplate> {
  const decode = (data: Buffer): Nameplate => {
    const digits = data.toString("hex").toUpperCase();
    return { name: digits.slice(0, 4), firmware: digits.slice(8).replace(/0000$/, "") };
  };
  return { ...readWords(3, register, NAME_REGISTERS), decode, describe: ({ name, firmware }) => t`values ${`${name}, ${firmware}`}` };
}

export function modelCalled({ name }: Nameplate): Model | undefined {
  const row = MODBUS_MODES.find(({ modbus }) => modbus?.name?.code === parseInt(name, 16));
  return row && findModel(row.name);
}

export function nameCheck({ register, code }: NonNullable<ModbusMap["name"]>): NameCheck {
  return async (ask, subject) => {
    const { name } = await ask(readNameplate(register)).catch((error: unknown) => {
      if (!hasCode(error, "MODBUS_EXCEPTION") || isNotNow(error)) throw error;
      throw new DconError(
        "BAD_CONFIG",
        t`${subject} does not tell its name as that model does. Check the address and the model. ${error.text}`,
      );
    });
    if (name !== hex(code, 4)) throw new DconError("BAD_CONFIG", t`${subject} calls itself ${name}. Check the address and the model`);
  };
}

/** An M-7000's firmware and name, as the bytes come. No source tells how to read them, so they are shown and decide nothing. */
function readVersion(register: number): Call<Nameplate> {
  const show = (bytes: Buffer): string => [...bytes].map((byte) => hex(byte)).join(" ");
  const decode = (data: Buffer): Nameplate => ({ firmware: show(data.subarray(0, 4)), name: show(data.subarray(4)) });
  return { ...readWords(3, register, VERSION_REGISTERS), decode, describe: ({ name, firmware }) => t`values ${`${firmware}, ${name}`}` };
}

/** A compatible module may lack an M-7000's registers, and is then described without them. */
async function readName(turn: DialectTurn, { name, version }: ModbusMap): Promise<Nameplate | undefined> {
  if (name) return turn.modbus(readNameplate(name.register));
  if (version === undefined) return undefined;
  return turn.modbus(readVersion(version)).catch((error: unknown) => {
    if (error instanceof NotServed) return undefined;
    throw error;
  });
}

async function readInputSettings(turn: DialectTurn, inputs: AnalogInputs): Promise<Changes> {
  const { format, types, byChannel, enabled } = await inputs.readLayout(turn);
  return {
    ...(turn.model.modbus?.analog?.coding !== "span" && { format }),
    ...(byChannel ? { channelTypes: [...types] } : { type: types[0] }),
    enabledChannels: [...enabled],
  };
}

/** No source tells how to change a setting of these models, so they are only described. Nothing if they have none to read. */
export function readOnlySetup(map: ModbusMap, inputs: AnalogInputs | undefined): Setup | undefined {
  if (!map.name && map.version === undefined && !inputs) return undefined;
  return {
    parsers: {},
    groups: [],
    describe: async (turn) => ({
      ...((await readName(turn, map)) ?? { name: null, firmware: null }),
      address: turn.station.address,
      checksum: null,
      ...(inputs && (await readInputSettings(turn, inputs))),
    }),
    first: () => Promise.resolve(undefined),
  };
}
