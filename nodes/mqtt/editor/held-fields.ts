// Six fields are edited in one table. Each has a widget that only holds its value, so that one which is not touched is saved as it was.
import { isRecord } from "../../../src/values";
import { asNames, onRenames, type Naming } from "../../common/editor/renames";
import type { Control } from "../../common/editor/spec";
import { asKeys, KEYED_FIELDS, withNewPoints } from "./naming";

export type ListField = "devices" | "writable" | "omit";
export type ObjectField = "intervals" | "labels" | "deadbands";
export type Matches = (key: string) => boolean;

const isKeyed = (field: string): boolean => KEYED_FIELDS.some((each) => each === field);

export const namingOf = (field: string): Naming => (isKeyed(field) ? asKeys : asNames);

/** The values of one open dialog. One that a variable gives is neither a list nor an object, and cannot be edited. */
export class HeldFields {
  private static readonly byForm = new WeakMap<object, HeldFields>();
  readonly values: Record<string, unknown> = {};

  static of(element: JQuery): HeldFields {
    const row = element.closest(".form-row")[0] ?? element;
    const held = HeldFields.byForm.get(row) ?? new HeldFields();
    HeldFields.byForm.set(row, held);
    return held;
  }

  list(field: ListField): string[] | undefined {
    const value = this.values[field];
    return Array.isArray(value) ? value.map(String) : undefined;
  }

  entries(field: ObjectField): [string, unknown][] | undefined {
    const value = this.values[field];
    return isRecord(value) ? Object.entries(value) : undefined;
  }

  /** Takes out the keys that match, and adds the others given. */
  replaceKeys(field: ListField, matches: Matches, ...added: string[]): void {
    const list = this.list(field);
    if (list) this.values[field] = [...list.filter((key) => !matches(key)), ...added];
  }

  replaceEntries(field: ObjectField, matches: Matches, ...added: [string, unknown][]): void {
    const entries = this.entries(field);
    if (entries) this.values[field] = Object.fromEntries([...entries.filter(([key]) => !matches(key)), ...added]);
  }
}

export const heldField: Control = (element, saved, { field, draft }) => {
  const { values } = HeldFields.of(element);
  values[field] = saved;
  onRenames(element, (configId, rename) => {
    const bus = draft().text("bus");
    if (configId === bus) values[field] = namingOf(field)(values[field], rename);
    else if (isKeyed(field)) values[field] = withNewPoints(values[field], bus, configId, rename);
  });
  return { read: () => values[field] };
};
