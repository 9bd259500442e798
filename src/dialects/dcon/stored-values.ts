import type { DigitalSpec } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { hexBits, toMask } from "../../protocol/bits";
import { order, query, type Command } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import type { ValueStore } from "../dialect";
import { STORED_NAMES, type StoredKind } from "../readings";

const LETTERS: Readonly<Record<StoredKind, string>> = { safe: "S", powerOn: "P" };

export const storing = (kind: StoredKind): Text => t`store the ${STORED_NAMES[kind]}`;

export function digitalStore({ outputs }: DigitalSpec): ValueStore {
  const pattern = outputs > 8 ? /^([0-9A-F]{4})$/ : /^([0-9A-F]{2})[0-9A-F]{2}$/;
  const read = (kind: StoredKind): Command<boolean[]> =>
    query(`~4${LETTERS[kind]}`, t`read the ${STORED_NAMES[kind]}`, pattern, (digits) => hexBits(digits, outputs));
  return {
    kinds: ["safe", "powerOn"],
    copiesOutputs: true,
    read: async (turn) => ({ safe: await turn.dcon(read("safe")), powerOn: await turn.dcon(read("powerOn")) }),
    store: (turn, kind) => turn.dcon(order(`~5${LETTERS[kind]}`, storing(kind), { effect: "once" })),
  };
}

const READ_BOTH = query("~4", t`read the power-on and safe values`, /^([0-9A-F]{2})([0-9A-F]{2})$/, (powerOn, safe) => ({
  safe: hexBits(safe, 2),
  powerOn: hexBits(powerOn, 2),
}));

/** The 7011 is told both kinds at once. */
export const ALARM_STORE: ValueStore = {
  kinds: ["safe", "powerOn"],
  copiesOutputs: false,
  read: (turn) => turn.dcon(READ_BOTH),
  store(turn, kind, wanted, before) {
    const byte = (each: StoredKind): string => hex(toMask((each === kind ? wanted : before[each])?.map(Boolean) ?? []));
    return turn.dcon(order(`~5${byte("powerOn")}${byte("safe")}`, storing(kind)));
  },
};
