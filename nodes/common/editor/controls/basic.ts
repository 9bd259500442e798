import { isEnv, toBoolean, toWord } from "../draft";
import type { Control } from "../spec";

export const textBox: Control = (element, saved) => {
  element.val(String(saved ?? ""));
  return { read: () => element.val() };
};

/** A value that is neither true nor false, such as an environment variable, shows as a dash until it is clicked. */
export const checkBox: Control = (element, saved) => {
  const state = toBoolean(saved);
  element.prop({ checked: state === true, indeterminate: state === undefined });
  return { read: () => (element.prop("indeterminate") ? undefined : element.prop("checked")) };
};

/** The words of an array, or of a text such as `dcon, modbus`. */
export const wordsIn = (value: unknown): string[] => (isEnv(value) ? [] : (toWord(value).match(/[a-z]+/g) ?? []));

/** The check boxes inside the element, saved as an array of the ticked ones' values. */
export const checkBoxes: Control = (element, saved) => {
  const boxes = element.find("input").toArray();
  for (const box of boxes) box.checked = wordsIn(saved).includes(box.value);
  return { read: () => boxes.filter((box) => box.checked).map((box) => box.value) };
};
