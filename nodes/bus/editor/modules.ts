// The simulator's list of modules in the bus's dialog.
import { readAddress, stationKey, type Protocol } from "../../../src/protocol/address";
import { SERIAL } from "../../../src/protocol/medium";
import { isRecord } from "../../../src/values";
import { firstReason, obeys, unless } from "../../common/editor/checks";
import { listBox, textCell, type Item } from "../../common/editor/controls/list";
import { modelWidget } from "../../common/editor/controls/model";
import type { Draft } from "../../common/editor/draft";
import { anyModel } from "../../common/editor/fields/choice";
import { aModel, withBothForms } from "../../common/editor/fields/module";
import { modelNamed } from "../../common/editor/known";
import { translate } from "../../common/editor/red";
import { recordsIn } from "../../common/editor/saved-values";
import type { Check, FieldSpec } from "../../common/editor/spec";
import { moduleAddressRule } from "../../common/fields/module";
import { mapIdIn } from "../../common/simulated-map";
import { MODULES } from "../fields";
import { aMap, mapOptions } from "./maps";

function nextModule(modules: Item[]): Item {
  let address = 1;
  while (modules.some((module) => readAddress(module.address) === address)) address++;
  return { address: String(address), model: "LM-7060" };
}

/** Nothing while the model is unknown, or a variable gives it. */
const protocolOf = (model: unknown): Protocol | undefined => (mapIdIn(model) === undefined ? modelNamed(model)?.protocol : "modbus");

function stationKeyOf(row: Item): number | undefined {
  const [address, protocol] = [readAddress(row.address), protocolOf(row.model)];
  return address === undefined || !protocol ? undefined : stationKey({ protocol, address });
}

/** Says what is wrong with a row more exactly than the field's rule, which has the last word. */
const simulatedModules: Check = (value, draft) => {
  if (!Array.isArray(value) || !value.every(isRecord)) return unless(false, "list");
  const reasons = value.flatMap(({ address, model }) => [
    firstReason(address, draft, obeys({ ...moduleAddressRule(SERIAL, protocolOf(model) ?? "dcon"), takesMsg: false })),
    firstReason(model, draft, mapIdIn(model) === undefined ? aModel(anyModel) : aMap),
  ]);
  const stations = value.flatMap((row) => stationKeyOf(row) ?? []);
  return reasons.find(Boolean) ?? unless(new Set(stations).size === stations.length, "sameAddress");
};

const isEmpty = (draft: Draft, list: string): boolean => recordsIn(draft.get(list))?.length === 0;
const noModules = (draft: Draft): string | undefined =>
  isEmpty(draft, "modules") && isEmpty(draft, "devices") ? translate("hint.noModules") : undefined;
const devicesToo = (draft: Draft): string => (isEmpty(draft, "devices") ? "" : translate("hint.simulatedDevices"));

const modulesBox = listBox(
  [
    { key: "address", build: (cell, saved) => withBothForms(textCell(cell, saved), cell) },
    { key: "model", build: (cell, saved) => modelWidget($("<select>").appendTo(cell), saved, anyModel, () => mapOptions()) },
  ],
  nextModule,
);

export const modulesField: FieldSpec = { rule: MODULES, control: modulesBox, check: simulatedModules, remark: noModules, hint: devicesToo };
