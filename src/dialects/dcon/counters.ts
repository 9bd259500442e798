import { channelCount, counterKind } from "../../catalog/labels";
import { countsOnInputs, has } from "../../catalog/lookup";
import { FREQUENCY_TYPE } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { order, query, type Command } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import type { Counters } from "../dialect";
import type { CounterSpan } from "../readings";
import type { DialectTurn } from "../turn";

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
  if (model.counters) return `$6${channel}`;
  return has(model, "event-counter") ? "@CE" : `$C${hex(channel, 1)}`;
}

/** The counter that a command clears, if any. `text` is without the address. */
export function counterClearedBy(text: string, model: Model): number | undefined {
  const counters = countersOf(model) ? channelCount(model, counterKind(model)) : 0;
  return Array.from({ length: counters }, (_, channel) => channel).find((channel) => clearText(model, channel) === text);
}

const INPUT_COUNTERS: Counters = {
  read: (turn, channel) => turn.dcon(readCommand(turn.model, channel)),
  clear: (turn, channel) => turn.dcon(order(clearText(turn.model, channel), t`clear counter ${channel}`, { effect: "once" })),
};

const readLong = (text: string, what: Text): Command<number> => query(text, what, /^([0-9A-F]{8})$/i, (digits) => parseInt(digits, 16));

async function readSpans(turn: DialectTurn): Promise<CounterSpan[] | "frequency"> {
  const { counters } = turn.model;
  if ((await turn.configuration()).type === FREQUENCY_TYPE) return "frequency";
  const spans: CounterSpan[] = [];
  for (let channel = 0; channel < (counters?.channels ?? 0); channel++) {
    const preset = counters?.preset ? await turn.dcon(readLong(`@G${channel}`, t`read the preset of counter ${channel}`)) : 0;
    spans.push({ preset, maximum: await turn.dcon(readLong(`$3${channel}`, t`read the maximum of counter ${channel}`)) });
  }
  return spans;
}

const WIDE_COUNTERS: Counters = {
  read: (turn, channel) =>
    turn.dcon<number>({
      text: `#${channel}`,
      what: t`read counter ${channel}`,
      parse: (reply) => (/^>[0-9A-F]{8}$/i.test(reply) ? parseInt(reply.slice(1), 16) : undefined),
      describe: (count) => t`values ${count}`,
    }),
  clear: INPUT_COUNTERS.clear,
  readSpans,
  // The 4080 clears the flag when it is read. A retry may therefore miss an overflow, but cannot invent one.
  hasOverflowed: (turn, channel) =>
    turn.dcon(query(`$7${channel}`, t`read whether counter ${channel} has overflowed`, /^([01])$/, (flag) => flag === "1")),
};

export function countersOf(model: Model): Counters | undefined {
  if (model.counters) return WIDE_COUNTERS;
  return countsOnInputs(model) ? INPUT_COUNTERS : undefined;
}
