// The gateway's rows in its dialog.
import { PROTOCOLS, readAddress } from "../../../src/protocol/address";
import { isBlank, isRecord } from "../../../src/values";
import { firstReason, obeys, unless } from "../../common/editor/checks";
import { checkBox } from "../../common/editor/controls/basic";
import { listBox, type Item } from "../../common/editor/controls/list";
import { selectWidget, type Option } from "../../common/editor/controls/select";
import { problemOfRow } from "../../common/editor/device-problems";
import type { ListedDevice } from "../../common/editor/devices";
import { toBoolean, toInteger, type Draft } from "../../common/editor/draft";
import { whereAndWhat } from "../../common/editor/fields/listed-device";
import { RED, translatorFor } from "../../common/editor/red";
import { asName, inJson, onRenames, type Naming } from "../../common/editor/renames";
import { recordsIn } from "../../common/editor/saved-values";
import { remarkOnTaken, suitsServer, takenUnits } from "../../common/editor/serving/units";
import type { Check, Control, FieldSpec, Widget } from "../../common/editor/spec";
import { UNIT } from "../../common/fields/serving";
import { ROW_KEYS, UNITS, WRITABLE } from "../fields";

const t = translatorFor("dcon-gateway");

export const rowsOf = (draft: Draft): readonly Item[] => recordsIn(draft.get("units")) ?? [];

/** A variable may turn out to say yes. */
export const mayBeWritable = ({ writable }: Item): boolean => !isBlank(writable) && toBoolean(writable) !== false;

/** By its name, or by an address that only one row of the list has. */
export function deviceIn({ devices }: Draft, which: unknown): ListedDevice | undefined {
  const address = readAddress(which);
  if (address === undefined) return devices.named(which);
  const [only, another] = PROTOCOLS.flatMap((protocol) => devices.at({ protocol, address }) ?? []);
  return another ? undefined : only;
}

/** The next device that is not offered yet. It keeps its address as its unit number, if that is free. */
function nextRow(rows: Item[], draft: Draft): Item {
  const device = draft.devices.all.find(
    (each) => each.name !== undefined && each.fitted && !rows.some(({ address }) => deviceIn(draft, address) === each),
  );
  const taken = takenUnits(draft);
  const isFree = (unit: number): boolean => !taken.has(unit) && !rows.some((row) => toInteger(row.unit) === unit);
  let unit = device?.address && isFree(device.address) ? device.address : 1;
  while (!isFree(unit)) unit++;
  return { unit, address: device?.name ?? "", writable: false };
}

const deviceOptions = (draft?: Draft): Option[] =>
  draft?.devices.all.flatMap((device) =>
    device.name === undefined ? [] : { value: device.name, label: `${device.name}: ${whereAndWhat(device)}` },
  ) ?? [];

const unitsBox: Control = (element, saved, context) => {
  const deviceCell = (cell: JQuery, name: unknown): Widget => selectWidget($("<select>").appendTo(cell), name, deviceOptions);
  function writableCell(cell: JQuery, writable: unknown): Widget {
    const box = checkBox($('<input type="checkbox">').attr("aria-label", t("column.writable")).appendTo(cell), writable ?? false, context);
    return { read: () => box.read() ?? writable };
  }
  onRenames(element, (busId, rename) => {
    for (const select of busId === context.draft().text("bus") ? element.find("select") : []) {
      const name = asName(select.value, rename);
      if (name !== select.value) select.replaceChildren(new Option(name, name));
    }
  });
  const columns = [
    { key: "unit", heading: "unitNumber" },
    { key: "address", heading: "device", build: deviceCell },
    { key: "writable", build: writableCell },
  ];
  return listBox(columns, nextRow)(element, saved, context);
};

const aListedDevice: Check = (which, draft) => {
  const [device, bus] = [deviceIn(draft, which), RED.nodes.node(draft.text("bus"))];
  if (!device || !bus) return unless(!isBlank(which) && (!bus || draft.devices.hasUnknownNames), "notListed");
  return unless(!problemOfRow(draft.devices.rows ?? [], device.row, bus), "badRow", { row: device.row + 1 });
};

const validRows: Check = (value, draft) => {
  if (!Array.isArray(value) || !value.every(isRecord)) return unless(false, "list");
  const reasons = value.flatMap((row) => [
    unless(
      Object.keys(row).every((key) => ROW_KEYS.some((each) => each === key)),
      "list",
    ),
    firstReason(row.unit, draft, obeys(UNIT), suitsServer),
    firstReason(row.address, draft, aListedDevice),
    firstReason(row.writable, draft, obeys(WRITABLE)),
  ]);
  const units = value.flatMap(({ unit }) => toInteger(unit) ?? []);
  return unless(value.length > 0, "noUnits") ?? reasons.find(Boolean) ?? unless(new Set(units).size === units.length, "sameUnit");
};

const inRows: Naming = (value, rename) => {
  if (!Array.isArray(value)) return inJson(value, (json) => inRows(json, rename));
  return value.map((row: unknown) => (isRecord(row) ? { ...row, address: asName(row.address, rename) } : row));
};

export const unitsField: FieldSpec = {
  rule: UNITS,
  control: unitsBox,
  check: validRows,
  devices: inRows,
  remark: (draft) =>
    remarkOnTaken(
      rowsOf(draft).map(({ unit }) => unit),
      draft,
    ),
};
