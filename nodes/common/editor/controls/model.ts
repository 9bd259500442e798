import { boardOf } from "../../../../src/catalog/board";
import { customName, MOST_CUSTOM_CHANNELS, type CustomCounts } from "../../../../src/catalog/custom";
import { channelCount } from "../../../../src/catalog/labels";
import { findModel, namesOf, prefixed } from "../../../../src/catalog/lookup";
import { MODBUS_MODES, MODELS } from "../../../../src/catalog/models";
import type { Model, Vendor } from "../../../../src/catalog/types";
import { VENDORS } from "../../../../src/catalog/vendors";
import { toInteger, type Draft } from "../draft";
import { modelNamed } from "../known";
import { translate } from "../red";
import type { ModelTest, Widget } from "../spec";
import { boardFields } from "./board";
import { selectWidget, type Option } from "./select";

const CUSTOM = "custom";
const BOARD = "board";
const CHANNELS = { DI: "inputs", DO: "outputs", AI: "analogIn", AO: "analogOut" } as const;
type Kind = keyof CustomCounts;

function catalogOptions(suits: ModelTest): Option[] {
  return (Object.keys(VENDORS) as Vendor[]).flatMap((vendor) => {
    const names = MODELS.filter((row) => row.vendors.includes(vendor)).flatMap(namesOf);
    const models = names.flatMap((name) => findModel(prefixed(vendor, name)) ?? []).filter(suits);
    const titles = [...new Set(models.map(({ title }) => title))].sort();
    return titles.map((title) => ({ value: title, label: title, group: VENDORS[vendor].title }));
  });
}

function modbusOptions(suits: ModelTest): Option[] {
  return MODBUS_MODES.flatMap((row) => {
    const group = `${row.vendors.map((vendor) => VENDORS[vendor].title).join(", ")} (Modbus)`;
    const models = namesOf(row).flatMap((name) => findModel(name) ?? []);
    return models.filter(suits).map(({ title }) => ({ value: title, label: title, group }));
  });
}

export const modelOptions = (suits: ModelTest): Option[] => [...catalogOptions(suits), ...modbusOptions(suits)];

/** The kinds of channel that a custom model may have on this node. Inputs and outputs share their bytes, so both are asked. */
function customKinds(suits: ModelTest): Kind[] {
  const groups: Kind[][] = [["DI", "DO"], ["AI"], ["AO"]];
  return groups.filter((kinds) => kinds.some((kind) => suits(findModel(customName({ [kind]: 1 })) as Model))).flat();
}

function customFields(parent: JQuery, kinds: Kind[], saved: Model | undefined): { box: JQuery; read(): string } {
  const box = $('<div class="dcon-custom">').appendTo(parent);
  const labelled = (text: string, input: JQuery): JQuery => input.appendTo($("<label>").text(text).appendTo(box));
  const counts = kinds.map((kind) => {
    const input = $('<input type="number" min="0">').attr({ max: MOST_CUSTOM_CHANNELS, name: kind, title: translate(`custom.${kind}`) });
    return [kind, labelled(kind, input).val(saved ? channelCount(saved, CHANNELS[kind]) : 0)] as const;
  });
  const vendor = labelled(translate("custom.vendor"), $('<select name="vendor">')).append(new Option(translate("custom.unknown"), ""));
  for (const each of findModel(customName({ DI: 1 }))?.vendors ?? []) {
    vendor.append(new Option(VENDORS[each].title, prefixed(each, ""), false, String(saved?.vendors) === each));
  }
  // A count that is no whole number makes a name that no model has, and the field says so.
  const read = (): string => customName(Object.fromEntries(counts.map(([kind, input]) => [kind, toInteger(input.val() || 0) ?? -1])));
  return { box, read: () => `${vendor.val()}${read()}` };
}

/** Picks a model from those that suit the node, by vendor, or describes a custom one or a board. */
export function modelWidget(element: JQuery, saved: unknown, suits: ModelTest, first: (draft?: Draft) => Option[] = () => []): Widget {
  const savedModel = modelNamed(saved);
  const kinds = customKinds(suits);
  const described = savedModel?.source === "user" && suits(savedModel) ? savedModel : undefined;
  const savedBoard = described && boardOf(described);
  const savedCustom = savedBoard ? undefined : described;
  const options = [
    ...modelOptions(suits),
    ...(kinds.length > 0 ? [{ value: CUSTOM, label: translate("choice.custom") }] : []),
    ...(suits(findModel("modbus:8DI+8DO") as Model) ? [{ value: BOARD, label: translate("board.choice") }] : []),
  ];
  const select = selectWidget(element, savedBoard ? BOARD : savedCustom ? CUSTOM : saved, (draft) => [...first(draft), ...options]);
  const custom = customFields(element.parent(), kinds, savedCustom);
  const board = boardFields(element.parent(), savedBoard);
  return {
    read: () => (select.read() === CUSTOM ? custom : select.read() === BOARD ? board : select).read(),
    update: (draft) => {
      select.update(draft);
      custom.box.toggle(select.read() === CUSTOM);
      board.show(select.read() === BOARD);
    },
  };
}
