import { has, prefixed } from "../../../../src/catalog/lookup";
import type { Feature, Model } from "../../../../src/catalog/types";
import { readAddress, showAddress, type Protocol } from "../../../../src/protocol/address";
import type { Needs } from "../../../bus/devices/misfit";
import { ADDRESS, MODEL, moduleAddressRule } from "../../fields/module";
import type { Rule } from "../../fields/rule";
import { all, unless } from "../checks";
import { textBox } from "../controls/basic";
import { comboBox, fromMessage, type Suggestion } from "../controls/combo";
import { modelWidget } from "../controls/model";
import type { ListedDevice } from "../devices";
import { ruleIn, type Draft, type DraftRule } from "../draft";
import { contradicts, modelCalled, modelNamed, reasonForName, type KnownModule } from "../known";
import { translate } from "../red";
import { asName } from "../renames";
import type { Check, Control, FieldSpec, ModelTest, Widget } from "../spec";
import {
  aUsableRow,
  contradictsRow,
  followingRenames,
  mayBeNamed,
  orListedName,
  remarkOnRow,
  suitableDevices,
  whereAndWhat,
} from "./listed-device";

export function withFeature(...features: Feature[]): ModelTest {
  return (model) => features.some((feature) => has(model, feature));
}

/** Shows the address in decimal and hex beside the text box, as it is typed. For a listed device it shows what the text box does not. */
export function withBothForms(widget: Widget, parent: JQuery): Widget {
  const forms = $('<span class="dcon-aside">').appendTo(parent);
  return {
    ...widget,
    update: ({ device }) => {
      const address = readAddress(widget.read());
      if (address === undefined) forms.text(device ? whereAndWhat(device) : "");
      else forms.text(`${showAddress(address)} ${device?.name ?? ""}`.trim());
    },
  };
}

export function addressBox(control: Control = textBox): Control {
  return (element, saved, context) => withBothForms(control(element, saved, context), element.parent());
}

/** The M7244 is listed with its vendor's prefix. The other Modbus models take none. */
function listedName({ modbus, title, name, vendors: [vendor] }: Model): string {
  return modbus || !vendor ? title : prefixed(vendor, name);
}

/** Selects a model in the open dialog. A described board is not in the list, so it is added. */
function chooseModel(name: string): void {
  const select = $("#node-input-model");
  if (select.val(name).val() !== name) select.append(new Option(name, name)).val(name);
  select.trigger("change");
}

function suggestion({ protocol, address, model, name }: KnownModule, draft: Draft): Suggestion {
  // `auto` always means DCON, so a module of the other protocol brings its model along.
  const needed = model && protocol === "modbus" ? listedName(model) : "auto";
  return {
    value: String(address),
    label: `${showAddress(address)} ${model?.title ?? name ?? ""}`.trim(),
    onPick: () => {
      const { ownModel } = draft;
      if ((ownModel?.protocol ?? "dcon") !== protocol || contradicts(model, ownModel)) chooseModel(needed);
    },
  };
}

function deviceSuggestion(device: ListedDevice, draft: Draft): Suggestion {
  return {
    value: device.name ?? "",
    label: [device.name, whereAndWhat(device), ...(device.fitted ? [] : [translate("word.notFitted")])].join(" · "),
    onPick: () => void (contradictsRow(draft, device) && chooseModel("auto")),
  };
}

/** While a variable decides the bus's medium, any address may be right. */
function addressRuleIn({ medium, ownModel }: Draft): Rule {
  return medium ? moduleAddressRule(medium, ownModel?.protocol ?? "dcon") : ADDRESS;
}

/** A bus without DCON needs a Modbus model or a listed device, since `auto` detects only DCON modules. */
const carried: Check = (_, draft) =>
  unless(!draft.lacksDcon || (draft.ownModel ? draft.ownModel.protocol === "modbus" : mayBeNamed(draft)), "modbusModel");

/** An address or a device's name. It offers the listed devices that suit the node, its other modules of one protocol, and any that suit. */
export function addressField(
  protocol: Protocol,
  suits: ModelTest,
  rule: DraftRule,
  needs: Needs = protocol === "modbus" ? "unit" : "model",
): FieldSpec {
  const fits = (module: KnownModule): boolean => (module.model ? suits(module.model) : module.protocol === protocol);
  const suggest = (draft: Draft): Suggestion[] => {
    const { devices, modules } = draft;
    const isNamed = (module: KnownModule): boolean => (devices.at(module) ?? devices.named(module.listedAs))?.name !== undefined;
    return [
      ...suitableDevices(draft, needs, suits).map((device) => deviceSuggestion(device, draft)),
      ...modules.filter((module) => fits(module) && !isNamed(module)).map((module) => suggestion(module, draft)),
      ...(ruleIn(draft, rule).takesMsg ? [fromMessage("address")] : []),
    ];
  };
  return {
    rule: (draft) => orListedName(ruleIn(draft, rule), draft),
    control: followingRenames(addressBox(comboBox(suggest))),
    check: aUsableRow(needs),
    remark: remarkOnRow,
    devices: asName,
  };
}

export function aModel(suits: ModelTest): Check {
  return (value) => {
    const model = modelNamed(value);
    if (!model) return unless(false, reasonForName(value));
    return unless(suits(model), "unsuitable", { model: model.title });
  };
}

function autoOr(suits: ModelTest): Check {
  return (value, draft) => {
    if (!draft.is("model", "auto")) return aModel(suits)(value, draft) ?? unless(!contradictsRow(draft), "listedOtherwise");
    const listed = draft.device?.model;
    return listed && unless(suits(listed), "unsuitable", { model: listed.title });
  };
}

function remarkOnModel(suits: ModelTest, draft: Draft): string | undefined {
  const { chosenModel } = draft;
  const module = draft.moduleAt(draft.station?.protocol ?? "dcon");
  // Its own name says more than its model, which may be this very node's deployed choice.
  const known = module && (modelCalled(module) ?? module.model);
  if (contradicts(known, chosenModel)) return translate("hint.otherModel", { model: known.title });
  if (!draft.is("model", "auto")) return undefined;
  if (module?.model) return unless(suits(module.model), "unsuitable", { model: module.model.title });
  const unit = module ? undefined : draft.moduleAt("modbus")?.model;
  return unit && suits(unit) ? translate("hint.onlyModbus", { model: unit.title }) : undefined;
}

export function modelField(suits: ModelTest): FieldSpec {
  const autoLabel = (draft?: Draft): string => {
    const listed = draft?.device?.model;
    if (listed) return translate("choice.autoListed", { model: listed.title });
    const known = draft?.is("model", "auto") ? draft.model : undefined;
    return known ? translate("choice.autoKnown", { model: known.title }) : translate("choice.auto");
  };
  return {
    rule: MODEL,
    control: (element, saved) => modelWidget(element, saved, suits, (draft) => [{ value: "auto", label: autoLabel(draft) }]),
    check: autoOr(suits),
    remark: (draft) => remarkOnModel(suits, draft),
  };
}

export function moduleFields(suits: ModelTest, needs: Needs = "model"): { address: FieldSpec; model: FieldSpec } {
  return {
    address: addressField("dcon", suits, addressRuleIn, needs),
    model: { ...modelField(suits), check: all(autoOr(suits), carried) },
  };
}
