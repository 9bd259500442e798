import { has, prefixed } from "../../../../src/catalog/lookup";
import type { Feature, Model } from "../../../../src/catalog/types";
import { readAddress, showAddress, type Protocol } from "../../../../src/protocol/address";
import { isBlank } from "../../../../src/values";
import { NAME } from "../../../bus/devices/row";
import { ADDRESS, MODEL, moduleAddressRule, orDeviceName } from "../../fields/module";
import type { Rule } from "../../fields/rule";
import { all, unless } from "../checks";
import { textBox } from "../controls/basic";
import { comboBox, fromMessage, type Suggestion } from "../controls/combo";
import { modelWidget } from "../controls/model";
import { isEnv, parsed, readByRule, ruleIn, type Draft, type DraftRule } from "../draft";
import { contradicts, modelCalled, modelNamed, reasonForName, type KnownModule } from "../known";
import { translate } from "../red";
import type { Check, Control, FieldSpec, ModelTest, Widget } from "../spec";

export function withFeature(...features: Feature[]): ModelTest {
  return (model) => features.some((feature) => has(model, feature));
}

/** Shows the address in decimal and hex beside the text box, as it is typed. */
export function withBothForms(widget: Widget, parent: JQuery): Widget {
  const forms = $('<span class="dcon-aside">').appendTo(parent);
  return {
    ...widget,
    update: () => {
      const address = readAddress(widget.read());
      forms.text(address === undefined ? "" : showAddress(address));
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
      const { chosenModel } = draft;
      if ((chosenModel?.protocol ?? "dcon") !== protocol || contradicts(model, chosenModel)) chooseModel(needed);
    },
  };
}

/** While a variable decides the bus's medium, any address may be right. */
export function addressRuleIn({ medium, chosenModel }: Draft): Rule {
  return medium ? moduleAddressRule(medium, chosenModel?.protocol ?? "dcon") : ADDRESS;
}

/** While a variable gives the bus or its names, whatever could be a name passes. */
export function orListedName(address: Rule, draft: Draft): Rule {
  const { names, hasUnknownNames } = draft.devices;
  const typed = parsed(() => readByRule(NAME, draft.get("address")));
  const mayBeListed = typed !== undefined && (hasUnknownNames || isEnv(draft.get("bus")));
  return isBlank(draft.get("address")) ? address : orDeviceName(address, mayBeListed ? [typed] : names);
}

/** A bus without DCON needs a Modbus model, since `auto` detects only DCON modules. */
const carried: Check = (_, draft) => unless(!draft.lacksDcon || draft.chosenModel?.protocol === "modbus", "modbusModel");

/** An address that offers the bus's modules of one protocol, and any other whose model suits the node. */
export function addressField(protocol: Protocol, suits: ModelTest, rule: DraftRule): FieldSpec {
  const fits = (module: KnownModule): boolean => (module.model ? suits(module.model) : module.protocol === protocol);
  const suggest = (draft: Draft): Suggestion[] => [
    ...draft.modules.filter(fits).map((module) => suggestion(module, draft)),
    ...(ruleIn(draft, rule).takesMsg ? [fromMessage("address")] : []),
  ];
  return { rule: (draft) => orListedName(ruleIn(draft, rule), draft), control: addressBox(comboBox(suggest)) };
}

export function aModel(suits: ModelTest): Check {
  return (value) => {
    const model = modelNamed(value);
    if (!model) return unless(false, reasonForName(value));
    return unless(suits(model), "unsuitable", { model: model.title });
  };
}

function autoOr(suits: ModelTest): Check {
  return (value, draft) => (draft.is("model", "auto") ? undefined : aModel(suits)(value, draft));
}

function remarkOnModel(suits: ModelTest, draft: Draft): string | undefined {
  const { chosenModel } = draft;
  const module = draft.moduleAt(chosenModel?.protocol ?? "dcon");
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

export function moduleFields(suits: ModelTest): { address: FieldSpec; model: FieldSpec } {
  return { address: addressField("dcon", suits, addressRuleIn), model: { ...modelField(suits), check: all(autoOr(suits), carried) } };
}
