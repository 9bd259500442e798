// How the keys that hold a list or an object are shown in a text box, and read back from it.
import { isRecord } from "../../../src/values";

const TEXT_LINE = /^\s*([^\s=:]+)\s*[=:]\s*(.*\S)\s*$/;

/** A list is joined with semicolons, since a comma between digits is a decimal comma. Texts get a line each. */
export function cellText(value: unknown): string {
  if (Array.isArray(value)) return value.join("; ");
  if (!isRecord(value)) return String(value ?? "");
  return Object.entries(value)
    .map(([key, text]) => `${key} = ${String(text)}`)
    .join("\n");
}

/** The object for lines such as `0 = stop`. Anything else stays as typed: a variable, JSON, or a mistake that the row's check names. */
export function textsIn(typed: string): unknown {
  const lines = typed.split("\n").filter((line) => line.trim() !== "");
  if (lines.length === 0) return "";
  if (typed.trim().startsWith("{")) return typed;
  const entries = lines.flatMap((line) => {
    const [, key, text] = TEXT_LINE.exec(line) ?? [];
    return key && text ? [[key, text] as const] : [];
  });
  return new Map(entries).size === lines.length ? Object.fromEntries(entries) : typed;
}
