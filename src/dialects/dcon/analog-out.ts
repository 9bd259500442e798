import { CHANNEL_OUTPUTS_TYPE } from "../../catalog/ranges";
import type { AnalogOutputSpec } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { afterAddress } from "../../protocol/dcon";
import { order, outputWrite, query, type Command } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import type { AnalogOutput, Dialect, ValueStore } from "../dialect";
import { STORED_NAMES, type StoredKind } from "../readings";
import type { DialectTurn } from "../turn";
import { formatFixed } from "./analog-fields";
import { readEngineeringType } from "./analog-layout";
import { storing } from "./stored-values";

/** The type codes, indexed by the first digit that `$AA9N` gives. */
const CHANNEL_TYPES = ["30", "31", "32"];
const STORED_COMMANDS: Readonly<Record<StoredKind, { read: string; store: string }>> = {
  safe: { read: "~4", store: "~5" },
  powerOn: { read: "$7", store: "$4" },
};

/** Appends the channel's number to a command. A module with one output takes none. */
const numbered = (command: string, { channels }: AnalogOutputSpec, channel: number): string =>
  channels === 1 ? command : command + hex(channel, 1);

const readValue = (text: string, what: Text): Command<number> => ({
  ...query(text, what, /^([+-]?\d\d\.\d{3})$/, (value) => Number(value) + 0),
  describe: (value) => t`values ${value}`,
});

/** The 7024's manual also prints `!AA` as the acknowledgement. */
function writeValue(text: string, what: Text): Command<true> {
  const { parse, ...command } = outputWrite(text, what);
  return { ...command, bareReply: "sometimes", parse: (reply, address) => afterAddress(reply, address) === "" || parse(reply, address) };
}

/** An unknown digit gives a type code that is in no table, so that writes to the channel are refused. */
function readChannelType(turn: DialectTurn, channel: number): Promise<string> {
  const typeOf = (digit: string): string => CHANNEL_TYPES[Number(digit)] ?? `${CHANNEL_OUTPUTS_TYPE}/${digit}`;
  return turn.dcon(query(`$9${hex(channel, 1)}`, t`read the type of channel ${channel}`, /^([0-9A-F])[0-9A-F]$/, typeOf));
}

export function dconAnalogOutputs(spec: AnalogOutputSpec): NonNullable<Dialect["analogOut"]> {
  return async (turn, channels) => {
    const moduleType = await readEngineeringType(turn, "UNSUPPORTED");
    const byChannel = moduleType === CHANNEL_OUTPUTS_TYPE;
    const signed = !spec.unsigned && !byChannel;
    const outputs: AnalogOutput[] = [];
    for (const channel of channels) {
      // A type for each channel means several channels, even if a custom model names only one.
      const text = (command: string): string => (byChannel ? command + hex(channel, 1) : numbered(command, spec, channel));
      outputs.push({
        channel,
        type: byChannel ? await readChannelType(turn, channel) : moduleType,
        signed,
        read: () => turn.dcon(readValue(text("$8"), t`read analog output ${channel}`)),
        write: (value, what) => turn.dcon(writeValue(text("#") + formatFixed(value, 5, 2).slice(signed ? 0 : 1), what)),
      });
    }
    return outputs;
  };
}

export function analogStore(spec: AnalogOutputSpec, kinds: readonly StoredKind[]): ValueStore {
  async function read(turn: DialectTurn, kind: StoredKind): Promise<number[] | null> {
    if (!spec.reads?.includes(kind)) return null;
    const values: number[] = [];
    for (let channel = 0; channel < spec.channels; channel++) {
      values.push(await turn.dcon(readValue(numbered(STORED_COMMANDS[kind].read, spec, channel), t`read the ${STORED_NAMES[kind]}`)));
    }
    return values;
  }
  return {
    kinds,
    copiesOutputs: true,
    async read(turn) {
      // The type is read afresh: the command that reads a 7024's power-on value may calibrate a 7022 that has taken its place.
      await readEngineeringType(turn, "UNSUPPORTED");
      return { safe: await read(turn, "safe"), powerOn: await read(turn, "powerOn") };
    },
    async store(turn, kind, wanted, before) {
      for (const [channel, value] of wanted.entries()) {
        if (value === before[kind]?.[channel]) continue;
        await turn.dcon(order(numbered(STORED_COMMANDS[kind].store, spec, channel), storing(kind), { effect: "once" }));
      }
    },
  };
}
