import type { Model } from "../../../../src/catalog/types";
import type { ChoiceRule, Rule } from "../../fields/rule";
import { unless } from "../checks";
import { checkBox } from "../controls/basic";
import { fromMessage } from "../controls/combo";
import { selectWidget } from "../controls/select";
import { toWord } from "../draft";
import type { Condition, FieldSpec, ModelTest } from "../spec";

export const anyModel: ModelTest = () => true;

export interface ChoiceOptions<T extends string | number> {
  /** For each choice that not all models have, the test of those that do. */
  readonly only?: Partial<Record<T | "", ModelTest>>;
  /** The labels are the strings `<strings>.<choice>`, by default the node's own under the field's name. */
  readonly strings?: string;
}

/** A drop-down list of the rule's choices. It offers a blank entry if that is the default, and `msg` if the rule takes it. */
export function choice<T extends string | number>(rule: ChoiceRule<T | undefined>, options: ChoiceOptions<NoInfer<T>> = {}): FieldSpec {
  const { only, strings = `node.${rule.key}` } = options;
  const choices: readonly (T | "")[] = rule.fallback === "" ? ["", ...rule.choices] : rule.choices;
  const isOn = (model: Model | undefined, value: T | ""): boolean => !model || (only?.[value] ?? anyModel)(model);
  return {
    rule,
    control: (element, saved, { t }) =>
      selectWidget(element, saved, (draft) => {
        const model = draft?.model;
        const offered = choices.filter((value) => isOn(model, value));
        const options = offered.map((value) => ({ value: String(value), label: t(`${strings}.${value || "blank"}`) }));
        return rule.takesMsg ? [...options, fromMessage(rule.key)] : options;
      }),
    check: (value, { chosenModel }) => {
      const chosen = choices.find((candidate) => toWord(candidate) === toWord(value));
      if (chosen === undefined || !chosenModel) return undefined;
      return unless(isOn(chosenModel, chosen), "notOnModel", { model: chosenModel.title });
    },
  };
}

export function flag(rule: Rule<boolean>, applies?: Condition): FieldSpec {
  return { rule, control: checkBox, applies };
}
