import { unless } from "../checks";
import { checkBox } from "../controls/basic";
import { fromMessage } from "../controls/combo";
import { selectWidget } from "../controls/select";
import { toBoolean, toWord } from "../draft";
import type { Condition, FieldSpec, ModelTest } from "../spec";

export const anyModel: ModelTest = () => true;

/** Each value with the models that have it, or a plain list if all do. The first is the default. */
export type Choices = Readonly<Record<string, ModelTest>> | readonly string[];

/** A drop-down list. Its labels are the strings `<strings>.<value>`, by default the node's own under the field's name. */
export function choice(choices: Choices, strings?: string): FieldSpec {
  const entries: [string, ModelTest][] = Array.isArray(choices) ? choices.map((value) => [value, anyModel]) : Object.entries(choices);
  return {
    value: entries[0]?.[0],
    control: (element, saved, { field, t }) =>
      selectWidget(element, saved, (draft) => {
        const model = draft?.model;
        const label = (value: string): string => t(`${strings ?? `node.${field}`}.${value || "blank"}`);
        const offered = entries.filter(([, fits]) => !model || fits(model));
        return offered.map(([value]) => (value === "msg" ? fromMessage(field) : { value, label: label(value) }));
      }),
    check: (value, { chosenModel }) => {
      const fits = entries.find(([candidate]) => toWord(candidate) === toWord(value))?.[1];
      if (!fits) return unless(false, "choice", { choices: entries.flatMap(([candidate]) => candidate || []).join(", ") });
      return chosenModel && unless(fits(chosenModel), "notOnModel", { model: chosenModel.title });
    },
  };
}

export function operation(choices: Readonly<Record<string, ModelTest>>): FieldSpec {
  return choice({ ...choices, msg: anyModel });
}

export function flag(applies?: Condition): FieldSpec {
  return { value: false, control: checkBox, check: (value) => unless(toBoolean(value) !== undefined, "boolean"), applies };
}
