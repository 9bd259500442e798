import type { DigitalSpec } from "../../catalog/types";
import { hexBits, toBits } from "../../protocol/bits";
import { dconBroadcast, query, type Command } from "../../protocol/dcon-request";
import type { Broadcast } from "../../protocol/request";
import { t } from "../../text";
import { ALARM_MODES, describeState, type AlarmMode, type DigitalState, type Sample } from "../readings";

/**
 * Decodes two data bytes in hex. With both inputs and outputs, the outputs are the first byte. One kind alone fills the first byte, or
 * both if it has more than eight channels. Unused bits may be set.
 */
export function decodeState(spec: DigitalSpec, data: string): DigitalState {
  const word = parseInt(data, 16);
  if (spec.inputs > 0 && spec.outputs > 0) return { inputs: toBits(word, spec.inputs), outputs: toBits(word >>> 8, spec.outputs) };
  const mask = spec.inputs + spec.outputs > 8 ? word : word >>> 8;
  return { inputs: toBits(mask, spec.inputs), outputs: toBits(mask, spec.outputs) };
}

const READ_STATE = t`read the inputs and outputs`;

export function readStateCommand(spec: DigitalSpec): Command<DigitalState> {
  const short = spec.commands === "at";
  return {
    text: short ? "@" : "$6",
    what: READ_STATE,
    replyChars: short ? 5 : 7,
    parse(reply) {
      const match = /^> ?([0-9A-F]{4})$/.exec(reply) ?? (short ? null : /^[!>] ?([0-9A-F]{4})00$/.exec(reply));
      return match?.[1] === undefined ? undefined : decodeState(spec, match[1]);
    },
    describe: describeState,
  };
}

/** The 7011's input and outputs, and whether its alarms have taken the outputs over. */
export const READ_ALARM_STATE: Command<DigitalState & { readonly mode: AlarmMode }> = {
  ...query("@DI", READ_STATE, /^([0-2])([0-9A-F]{2})([0-9A-F]{2})$/, (mode, outputs, inputs) => ({
    mode: ALARM_MODES[Number(mode)] ?? "off",
    inputs: hexBits(inputs, 1),
    outputs: hexBits(outputs, 2),
  })),
  describe: describeState,
};

export const sampleBroadcast = (checksum: boolean): Broadcast => dconBroadcast("#**", checksum, t`sample all inputs now`);

export function readSampleCommand(spec: DigitalSpec): Command<Sample> {
  return {
    text: "$4",
    what: t`read the sample`,
    whyRefused: t`Send the sample operation first`,
    parse(reply) {
      const [, fresh, data] = /^! ?([01])([0-9A-F]{4})00$/.exec(reply) ?? [];
      return data === undefined ? undefined : { ...decodeState(spec, data), fresh: fresh === "1" };
    },
    describe: describeState,
  };
}
