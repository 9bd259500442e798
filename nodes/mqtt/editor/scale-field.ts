// The node reads its inputs by itself, so it has its own scaling rows. The dialog keeps them in step with those of the analog read nodes.
import type { Scale } from "../../../src/features/analog/scale-rows";
import { keyOf, splitKey } from "../../../src/mqtt/topics";
import { excerpt } from "../../../src/text";
import type { Item } from "../../common/editor/controls/list";
import { toInteger, type Draft } from "../../common/editor/draft";
import { cutsOwnSpan, LOOP_ROW, reasonAgainstRow, rowsOf, scaleIn, scaleRows } from "../../common/editor/fields/scale-rows";
import { deviceOf } from "../../common/editor/known";
import { isEnabled, RED, translatorFor } from "../../common/editor/red";
import { onRenames } from "../../common/editor/renames";
import { recordsIn } from "../../common/editor/saved-values";
import type { Check, Control, FieldSpec } from "../../common/editor/spec";
import { SCALE } from "../fields";
import { isGone } from "./checks";
import { asScaleRows, withNewDevice } from "./naming";
import { say } from "./strings";
import { published, type Surveyed } from "./survey";

const labelsOfInputs = ({ signals = [] }: Surveyed): string[] => signals.flatMap(({ kind, label }) => (kind === "analogIn" ? label : []));
const inputsOf = (draft?: Draft): string[] =>
  (draft ? published(draft) : []).flatMap((device) => labelsOfInputs(device).map((label) => keyOf(device.name, label)));

function keyIn({ channel }: Item): string {
  const [device, label] = splitKey(String(channel));
  return keyOf(device, label.toUpperCase());
}

/** The rows by which the bus's analog read nodes scale an input that is published. */
function rowsOfReaders(draft: Draft): Item[] {
  const readers = (RED.nodes.node(draft.text("bus"))?.users ?? []).filter((node) => node.type === "dcon-analog-read" && isEnabled(node));
  return readers.flatMap((node) => {
    const device = published(draft).find(({ name }) => name === deviceOf(node)?.name);
    const rows = recordsIn(node.scale) ?? [];
    return (device ? labelsOfInputs(device) : []).flatMap((label, channel) => {
      const row = rows.find((each) => toInteger(each.channel) === channel) ?? rows.find((each) => scaleIn(each)?.channel === "all");
      const isRead = (toInteger(node.channel) ?? channel) === channel;
      return device && row && isRead && !device.choices.omits(label) ? { ...row, channel: keyOf(device.name, label) } : [];
    });
  });
}

function newRow(rows: Item[], draft: Draft): Item {
  const isFree = (channel: unknown): boolean => !rows.some((row) => keyIn(row) === channel);
  return rowsOfReaders(draft).find(({ channel }) => isFree(channel)) ?? { channel: inputsOf(draft).find(isFree) ?? "", ...LOOP_ROW };
}

const rowsBox = scaleRows((draft) => inputsOf(draft).map((value) => ({ value, label: value })), newRow);

const control: Control = (element, saved, context) => {
  onRenames(element, (configId, rename) => {
    if (configId !== context.draft().text("bus")) return;
    for (const select of element.find<HTMLSelectElement>("[data-column=channel] select").toArray()) {
      const key = withNewDevice(rename)(select.value);
      if (key !== select.value) select.add(new Option(key, key, false, true));
    }
  });
  return rowsBox(element, saved, context);
};

const check: Check = (value, draft) =>
  rowsOf(value)
    .map((row) => reasonAgainstRow(row, draft) ?? (isGone(String(row.channel), draft) ? say("reason.unknownInput") : undefined))
    .find(Boolean);

const scaleOf = (row: Item): Scale | undefined => scaleIn({ ...row, channel: 0 });

function remark(draft: Draft): string | undefined {
  const rows = rowsOf(draft.get("scale"));
  for (const theirs of rowsOfReaders(draft)) {
    const own = rows.find((row) => keyIn(row) === theirs.channel);
    if (!own || JSON.stringify(scaleOf(own)) !== JSON.stringify(scaleOf(theirs)))
      return say(own ? "remark.otherScale" : "remark.unscaled", { names: excerpt(String(theirs.channel)) });
  }
  return rows.flatMap((row) => scaleOf(row) ?? []).some(cutsOwnSpan) ? translatorFor("dcon-analog-read")("node.scale.cutsSpan") : undefined;
}

export const scaleField: FieldSpec = { rule: SCALE, control, check, remark, devices: asScaleRows };
