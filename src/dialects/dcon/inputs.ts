import { has } from "../../catalog/lookup";
import type { DigitalSpec, Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { showBits, toBits, toMask } from "../../protocol/bits";
import { order, type Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { Counters, Latches } from "../dialect";
import { decodeState } from "./digital-state";

export function dconLatches(spec: DigitalSpec): Latches {
  return {
    read: (turn, level) =>
      turn.dcon<number>({
        text: level === "high" ? "$L1" : "$L0",
        what: level === "high" ? t`read the high latches` : t`read the low latches`,
        parse(reply, address) {
          const [, from, data] = /^! ?([0-9A-F]{2})?([0-9A-F]{4})00$/.exec(reply) ?? [];
          // From an R4060 the form with an address is always a report.
          const mine = from === undefined || (!has(turn.model, "remote") && from === hex(address));
          return data !== undefined && mine ? toMask(decodeState(spec, data).inputs) : undefined;
        },
        describe: (mask) => t`latched ${showBits(toBits(mask, spec.inputs))}`,
      }),
    clear: (turn) => turn.dcon(order("$C", t`clear the latches`, { effect: "once" })),
  };
}

/** `!AA` or `>AA` and five digits, or `>` and five digits; one manual prints a zero count with four. */
const COUNT_REPLIES = [/^[!>] ?([0-9A-F]{2})(\d{5})$/, /^!([0-9A-F]{2})(0000)$/, /^> ?()(\d{5})$/];

function readCommand(model: Model, channel: number): Command<number> {
  return {
    text: has(model, "event-counter") ? "@RE" : `#${hex(channel, 1)}`,
    what: t`read counter ${channel}`,
    parse(reply, address) {
      const [, from, digits] = COUNT_REPLIES.find((shape) => shape.test(reply))?.exec(reply) ?? [];
      return (from === "" || from === hex(address)) && Number(digits) <= 0xffff ? Number(digits) : undefined;
    },
    describe: (count) => t`values ${count}`,
  };
}

function clearText(model: Model, channel: number): string {
  return has(model, "event-counter") ? "@CE" : `$C${hex(channel, 1)}`;
}

/** The counter that a command clears, if any. `text` is without the address. */
export function counterClearedBy(text: string, model: Model): number | undefined {
  const counters = has(model, "counter") || has(model, "event-counter") ? (model.digital?.inputs ?? 0) : 0;
  return Array.from({ length: counters }, (_, channel) => channel).find((channel) => clearText(model, channel) === text);
}

export const INPUT_COUNTERS: Counters = {
  read: (turn, channel) => turn.dcon(readCommand(turn.model, channel)),
  clear: (turn, channel) => turn.dcon(order(clearText(turn.model, channel), t`clear counter ${channel}`, { effect: "once" })),
};
