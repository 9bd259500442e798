import { readAddress } from "../../../../src/protocol/address";
import { all, integer, orBlank, orMsg, unless } from "../checks";
import { comboBox, fromMessage } from "../controls/combo";
import { toInteger, type Draft } from "../draft";
import { operationUnless } from "../flow-node";
import { translate, type Translate } from "../red";
import type { Check, Fields } from "../spec";
import { anyModel, choice, operation } from "./choice";
import { addressField } from "./module";
import { mayDo, pollingFields, splitFields } from "./polling";

const READS = ["read", "read-inputs"];
const OFFSETS = 65536;

export interface Table {
  /** The first digit of a reference: for `read` and `write`, and for `read-inputs`. */
  readonly digits: readonly [number, number];
  /** How many coils or registers one value takes. */
  width(draft: Draft): number;
  /** The most coils or registers in one read. */
  readonly most: number;
}

/** References have five digits, or six to reach the whole table. */
function aReference({ digits: [held, inputs] }: Table): Check {
  return (value, draft) => {
    const digits = [...(mayDo("read", "write")(draft) ? [held] : []), ...(mayDo("read-inputs")(draft) ? [inputs] : [])];
    const within = (base: number, size: number): boolean => toInteger(value, base + 1, base + size) !== undefined;
    const [shown = held] = digits;
    return unless(digits.some((digit) => within(digit * 10_000, 9999) || within(digit * 100_000, OFFSETS)), "reference", { digit: shown });
  };
}

function startNumbers(table: Table, draft: Draft): string[] | undefined {
  const start = toInteger(draft.get("start"));
  const length = toInteger(draft.get("count"), 1, table.most) ?? 1;
  return start === undefined ? undefined : Array.from({ length }, (_, index) => String(start + index * table.width(draft)));
}

export function modbusFields(table: Table): Fields {
  const address = addressField("modbus", (model) => model.protocol === "modbus");
  const notBroadcastRead: Check = (value, draft) => unless(readAddress(value) !== 0 || !draft.is("operation", ...READS), "broadcast");
  const aStart: Check = (value, draft) => {
    const reasons = [
      ...(draft.mayBe("numbering", "reference") ? [aReference(table)(value, draft)] : []),
      ...(draft.is("numbering", "reference") ? [] : [integer(0, OFFSETS - 1)(value, draft)]),
    ];
    return reasons.every(Boolean) ? reasons[0] : undefined;
  };
  return {
    address: { ...address, check: all(address.check as Check, notBroadcastRead) },
    operation: operation({ read: anyModel, "read-inputs": anyModel, write: anyModel }),
    numbering: choice(["offset", "reference"], "choice.numbering"),
    start: { value: "0", control: comboBox(() => [fromMessage("start")]), check: orMsg(aStart) },
    count: {
      value: "",
      control: comboBox(() => [{ value: "", label: translate("hint.oneValue") }, fromMessage("count")]),
      check: orBlank(orMsg((value, draft) => integer(1, Math.floor(table.most / table.width(draft)))(value, draft))),
      applies: mayDo(...READS),
    },
    ...pollingFields(READS),
    ...splitFields(READS, (draft) => startNumbers(table, draft)),
  };
}

export function modbusDoing(draft: Draft, t: Translate): (string | false)[] {
  const count = !draft.is("operation", "write") && toInteger(draft.get("count"), 2);
  const start = draft.is("start", "msg") ? "msg.start" : draft.text("start");
  return [operationUnless("read", draft), t("node.word"), start, count ? `×${count}` : false];
}
