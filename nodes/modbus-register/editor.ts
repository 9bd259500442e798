import { MOST_REGISTERS_READ } from "../../src/protocol/modbus-range";
import { DATA_TYPES, wordsPerValue } from "../../src/protocol/register-data";
import type { Draft } from "../common/editor/draft";
import { choice } from "../common/editor/fields/choice";
import { modbusDoing, modbusFields } from "../common/editor/fields/modbus";
import { mayDo } from "../common/editor/fields/polling";
import { registerFlowNode } from "../common/editor/flow-node";
import { ORDER } from "../common/fields/modbus";
import { DATA_TYPE } from "./fields";

const isString = (draft: Draft): boolean => draft.is("dataType", "string");
const width = (draft: Draft): number => wordsPerValue({ dataType: DATA_TYPES.find((type) => draft.is("dataType", type)) ?? "uint16" });

registerFlowNode({
  type: "dcon-modbus-register",
  family: "modbus",
  writes: mayDo("write"),
  fields: {
    ...modbusFields({ tables: { read: 3, "read-inputs": 4 }, width, mostRead: MOST_REGISTERS_READ, isString }),
    dataType: choice(DATA_TYPE),
    order: choice(ORDER, { strings: "choice.order" }),
  },
  notes: { text: isString, polled: (draft) => mayDo("read", "read-inputs")(draft) && !draft.is("interval", "0") },
  doing: modbusDoing,
});
