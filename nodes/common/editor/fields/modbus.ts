import { mostValues, NUMBERINGS, parseStart, showStart, type Numbering, type Table } from "../../../../src/protocol/modbus-range";
import { all, integer, notBroadcast, orBlank, orMsg, unless } from "../checks";
import { comboBox, fromMessage } from "../controls/combo";
import { parsed, toInteger, type Draft } from "../draft";
import { operationUnless } from "../flow-node";
import { translate, type Translate } from "../red";
import type { Check, CheckedField, Fields } from "../spec";
import { anyModel, choice, operation } from "./choice";
import { addressField } from "./module";
import { mayDo, pollingFields, splitFields } from "./polling";

const READS = ["read", "read-inputs"];

export interface Cells {
  /** The tables by their function code. A write goes to the table of `read`. */
  readonly tables: { readonly read: Table; readonly "read-inputs": Table };
  /** How many coils or registers one value takes. */
  width(draft: Draft): number;
  readonly mostRead: number;
}

/** The ways in which the start may be meant, which are several if a message or a variable decides. */
function readings({ tables }: Cells, draft: Draft): [Numbering, Table][] {
  const possible = [mayDo("read", "write")(draft) && tables.read, mayDo("read-inputs")(draft) && tables["read-inputs"]];
  const numberings = NUMBERINGS.filter((numbering) => draft.mayBe("numbering", numbering));
  return numberings.flatMap((numbering) => possible.flatMap((table): [Numbering, Table][] => (table ? [[numbering, table]] : [])));
}

/** Only a read by offset may leave the start out: a write must say where it goes. */
function startOf(cells: Cells, draft: Draft): { offset: number; way: [Numbering, Table] } | undefined {
  const given = draft.is("start", "") && draft.mayBe("operation", ...READS) ? 0 : draft.get("start");
  return readings(cells, draft).flatMap((way) => {
    const offset = parsed((field) => parseStart(given, field, ...way));
    return offset === undefined ? [] : { offset, way };
  })[0];
}

function aStart(cells: Cells): Check {
  return (_, draft) => {
    const [way] = readings(cells, draft);
    if (!way || startOf(cells, draft)) return undefined;
    if (way[0] === "offset") return unless(false, "integer", { min: 0, max: 65535 });
    return unless(false, "reference", { digit: showStart(0, ...way).charAt(0) });
  };
}

function mostCount(cells: Cells, draft: Draft): number {
  return mostValues(startOf(cells, draft)?.offset ?? 0, cells.width(draft), cells.mostRead);
}

function startNumbers(cells: Cells, draft: Draft): string[] | undefined {
  const start = startOf(cells, draft);
  const length = toInteger(draft.get("count"), 1, cells.mostRead) ?? 1;
  return start && Array.from({ length }, (_, index) => showStart(start.offset + index * cells.width(draft), ...start.way));
}

/** A unit's address, which for a read cannot be the broadcast address. */
export function unitAddress(): CheckedField {
  const address = addressField("modbus", (model) => model.protocol === "modbus");
  const notBroadcastRead: Check = (value, draft) => (draft.is("operation", ...READS) ? notBroadcast(value, draft) : undefined);
  return { ...address, check: all(address.check, notBroadcastRead) };
}

export function modbusFields(cells: Cells): Fields {
  return {
    address: unitAddress(),
    operation: operation({ read: anyModel, "read-inputs": anyModel, write: anyModel }),
    numbering: choice(NUMBERINGS, "choice.numbering"),
    start: { value: "", initial: "0", control: comboBox(() => [fromMessage("start")]), check: orMsg(aStart(cells)) },
    count: {
      value: "",
      control: comboBox(() => [{ value: "", label: translate("hint.oneValue") }, fromMessage("count")]),
      check: orBlank(orMsg((value, draft) => integer(1, mostCount(cells, draft))(value, draft))),
      applies: mayDo(...READS),
    },
    ...pollingFields(READS),
    ...splitFields(READS, (draft) => startNumbers(cells, draft)),
  };
}

export function modbusDoing(draft: Draft, t: Translate): (string | false)[] {
  const count = !draft.is("operation", "write") && toInteger(draft.get("count"), 2);
  const start = draft.is("start", "msg") ? "msg.start" : draft.text("start");
  return [operationUnless("read", draft), t("node.word"), start, count ? `×${count}` : false];
}
