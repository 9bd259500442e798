// The list of devices in the bus's dialog.
import { isRecord } from "../../../src/values";
import { unless } from "../../common/editor/checks";
import { devicesInUse } from "../../common/editor/device-users";
import { RED } from "../../common/editor/red";
import { warnAfterSave } from "../../common/editor/renames";
import { recordsIn } from "../../common/editor/saved-values";
import type { Check, Control, FieldSpec } from "../../common/editor/spec";
import { DEVICES, MOST_DEVICES } from "../fields";
import { say } from "./device-cells";
import { followRenames, warningOn } from "./device-renames";
import { DevicesTable, problemsIn } from "./devices-table";

const devicesBox: Control = (element, saved) => {
  const table = new DevicesTable(Array.isArray(saved) ? saved.filter(isRecord) : []);
  let inUse: ReadonlySet<string> | undefined;
  element.append(table.element);
  return {
    read: () => table.rows,
    update(draft) {
      const bus = RED.nodes.node(draft.nodeId);
      if (bus) inUse ??= devicesInUse(bus);
      table.update(draft);
    },
    remark: () => warningOn(table.model, inUse),
    saved(bus) {
      warnAfterSave(warningOn(table.model, inUse));
      followRenames(bus, table.model);
    },
  };
};

const validRows: Check = (value, draft) => {
  const rows = recordsIn(value);
  if (!rows) return unless(false, "list");
  if (rows.length > MOST_DEVICES) return say("full", { most: MOST_DEVICES });
  const problems = problemsIn(rows, draft);
  const first = problems.findIndex(Boolean);
  const key = problems[first]?.key;
  const values = { wrong: problems.filter(Boolean).length, first: first + 1, key: key ? say(`column.${key}`) : "" };
  return first < 0 ? undefined : say(key ? "wrongKey" : "wrongRows", values);
};

export const devicesField: FieldSpec = { rule: DEVICES, control: devicesBox, check: validRows };
