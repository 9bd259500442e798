import { excerpt } from "../../src/text";
import { registerFlowNode } from "../common/editor/flow-node";
import { registerView } from "../common/editor/serving/register-view";
import { SERVER_TYPE } from "../common/editor/serving/units";
import type { Condition } from "../common/editor/spec";
import { registersOf } from "./editor/registers";
import { mayBeWritable, rowsOf, unitsField } from "./editor/units";

const writes: Condition = (draft) => rowsOf(draft).some(mayBeWritable);

registerFlowNode({
  type: "dcon-gateway",
  family: "modbus",
  writes,
  inputs: 0,
  references: { server: { type: SERVER_TYPE } },
  fields: { units: unitsField },
  notes: { writable: writes, noDevices: ({ devices }) => devices.all.length === 0 && !devices.hasUnknownNames },
  aside(form) {
    const show = registerView(form.find("[data-registers]"));
    return (draft) => show(...registersOf(draft));
  },
  doing(draft, t) {
    const rows = rowsOf(draft);
    if (rows.length === 0) return [t("node.palette")];
    return [t("node.word"), rows.length === 1 ? excerpt(String(rows[0]?.address)) : t("node.devices", { devices: rows.length })];
  },
});
