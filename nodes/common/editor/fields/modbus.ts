import {
  MOST_REGISTERS_WRITTEN,
  mostValues,
  NUMBERINGS,
  parseStart,
  showStart,
  type Numbering,
  type Table,
} from "../../../../src/protocol/modbus-range";
import { isBlank } from "../../../../src/values";
import { countRule, NUMBERING, OPERATION, READS, startRule } from "../../fields/modbus";
import { ADDRESS, moduleAddressRule } from "../../fields/module";
import { integer, type Rule } from "../../fields/rule";
import { obeys, unlessMsg, unless } from "../checks";
import { comboBox, fromMessage } from "../controls/combo";
import { renumbered } from "../controls/renumbered";
import { isEnv, parsed, toInteger, type Draft } from "../draft";
import { operationUnless } from "../flow-node";
import { translate, type Translate } from "../red";
import type { Check, Fields, FieldSpec } from "../spec";
import { choice } from "./choice";
import { addressField } from "./module";
import { mayDo, pollingFields, splitFields } from "./polling";

/** How a node's values lie in coils or registers. */
export interface Layout {
  /** The tables by their function code. A write goes to the table of `read`. */
  readonly tables: { readonly read: Table; readonly "read-inputs": Table };
  /** How many coils or registers one value takes. */
  width(draft: Draft): number;
  readonly mostRead: number;
  /** Whether the node has one string. Its count is then its length, which a write needs too. */
  isString?(draft: Draft): boolean;
}

function possibleTables({ tables }: Layout, draft: Draft): Table[] {
  return [...(mayDo("read", "write")(draft) ? [tables.read] : []), ...(mayDo("read-inputs")(draft) ? [tables["read-inputs"]] : [])];
}

/** The numberings and tables that the start may refer to. There are several if a message or a variable decides. */
function startWays(layout: Layout, draft: Draft): [Numbering, Table][] {
  const numberings = NUMBERINGS.filter((numbering) => draft.mayBe("numbering", numbering));
  return numberings.flatMap((numbering) => possibleTables(layout, draft).map((table): [Numbering, Table] => [numbering, table]));
}

/** Where a variable decides, it is the rule that demands least. */
function startRuleIn(draft: Draft): Rule {
  const read = READS.find((each) => draft.mayBe("operation", each));
  return startRule(draft.mayBe("numbering", "offset") ? "offset" : "reference", read);
}

function startOf(layout: Layout, draft: Draft): { offset: number; way: [Numbering, Table] } | undefined {
  const given = isBlank(draft.get("start")) ? startRuleIn(draft).fallback : draft.get("start");
  return startWays(layout, draft).flatMap((way) => {
    const offset = parsed((field) => parseStart(given, field, ...way));
    return offset === undefined ? [] : { offset, way };
  })[0];
}

function aStart(layout: Layout): Check {
  return (_, draft) => {
    const [way] = startWays(layout, draft);
    if (!way || startOf(layout, draft)) return undefined;
    if (way[0] === "offset") return unless(false, "integer", { min: 0, max: 65535 });
    return unless(false, "reference", { digit: showStart(0, ...way).charAt(0) });
  };
}

const startBox = comboBox(() => [fromMessage("start")]);

/** To be held against the device's manual, whichever way that counts. */
function bothNumberings(layout: Layout, draft: Draft): string {
  const start = startWays(layout, draft).length === 1 ? startOf(layout, draft) : undefined;
  return start
    ? translate("hint.bothNumberings", { offset: start.offset, reference: showStart(start.offset, "reference", start.way[1]) })
    : "";
}

function aCount(layout: Layout): Check {
  return (value, draft) => {
    const isString = layout.isString?.(draft) === true;
    const limit = isString && draft.is("operation", "write") ? MOST_REGISTERS_WRITTEN : layout.mostRead;
    const most = mostValues(startOf(layout, draft)?.offset ?? 0, layout.width(draft), limit);
    if (most < 1) return unless(false, "pastTheEnd");
    return isBlank(value) && !isString ? undefined : obeys(integer("count", 1, most))(value, draft);
  };
}

function startNumbers(layout: Layout, draft: Draft): string[] | undefined {
  const start = startOf(layout, draft);
  const length = isBlank(draft.get("count")) || layout.isString?.(draft) ? 1 : toInteger(draft.get("count"), 1, layout.mostRead);
  if (!start || !length || ["numbering", "dataType"].some((field) => isEnv(draft.get(field)))) return undefined;
  return Array.from({ length }, (_, index) => showStart(start.offset + index * layout.width(draft), ...start.way));
}

/** A unit's address. A write may go to the broadcast address, and a read may not. */
export function unitAddress(): FieldSpec {
  return addressField(
    "modbus",
    (model) => model.protocol === "modbus",
    (draft) => {
      const { medium } = draft;
      return medium && draft.is("operation", ...READS) ? moduleAddressRule(medium, "modbus") : ADDRESS;
    },
  );
}

export function modbusFields(layout: Layout): Fields {
  return {
    address: unitAddress(),
    operation: choice(OPERATION),
    numbering: choice(NUMBERING, { strings: "choice.numbering" }),
    start: {
      rule: startRuleIn,
      initial: "0",
      control: renumbered(startBox, (draft) => possibleTables(layout, draft)),
      check: unlessMsg(aStart(layout)),
      hint: (draft) => bothNumberings(layout, draft),
    },
    count: {
      rule: (draft) => countRule(layout.isString?.(draft) === true),
      control: comboBox(() => [{ value: "", label: translate("hint.oneValue") }, fromMessage("count")]),
      check: unlessMsg(aCount(layout)),
      applies: (draft) => mayDo(...READS)(draft) || (layout.isString !== undefined && draft.mayBe("dataType", "string")),
      dormant: true,
    },
    ...pollingFields(READS),
    ...splitFields(READS, (draft) => startNumbers(layout, draft)),
  };
}

export function modbusDoing(draft: Draft, t: Translate): (string | false)[] {
  const count = !draft.is("operation", "write") && toInteger(draft.get("count"), 2);
  const start = draft.is("start", "msg") ? "msg.start" : draft.text("start");
  return [operationUnless("read", draft), t("node.word"), start, count ? `×${count}` : false];
}
