import { MOST_REGISTERS_READ, MOST_REGISTERS_WRITTEN } from "../../src/protocol/modbus-range";
import { DATA_TYPES, WORD_ORDERS, wordsPerValue } from "../../src/protocol/register-data";
import { integer, orMsg } from "../common/editor/checks";
import type { Draft } from "../common/editor/draft";
import { choice } from "../common/editor/fields/choice";
import { modbusDoing, modbusFields } from "../common/editor/fields/modbus";
import { mayDo } from "../common/editor/fields/polling";
import { registerFlowNode } from "../common/editor/flow-node";
import type { Check } from "../common/editor/spec";

const isText = (draft: Draft): boolean => draft.is("dataType", "string");
const width = (draft: Draft): number => wordsPerValue({ dataType: DATA_TYPES.find((type) => draft.is("dataType", type)) ?? "uint16" });
const aLength: Check = (value, draft) =>
  integer(1, draft.is("operation", "write") ? MOST_REGISTERS_WRITTEN : MOST_REGISTERS_READ)(value, draft);

const fields = modbusFields({ tables: { read: 3, "read-inputs": 4 }, width, mostRead: MOST_REGISTERS_READ });
const { count } = fields;

registerFlowNode({
  type: "dcon-modbus-register",
  family: "modbus",
  writes: mayDo("write"),
  fields: {
    ...fields,
    // A string's count is its length, which a write needs too.
    count: {
      ...count,
      value: "",
      check: (value, draft) => (isText(draft) ? orMsg(aLength)(value, draft) : undefined) ?? count?.check?.(value, draft),
      applies: (draft) => draft.mayBe("dataType", "string") || count?.applies?.(draft) !== false,
    },
    dataType: choice(DATA_TYPES),
    order: choice(WORD_ORDERS, "choice.order"),
  },
  notes: { text: isText, polled: (draft) => mayDo("read", "read-inputs")(draft) && !draft.is("interval", "0") },
  doing: modbusDoing,
});
