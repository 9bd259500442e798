// Reads saved values as the deploy will, but without knowing the environment variables.
import { isBlank, isRecord, parseBoolean, parseInteger, parseNumber, refuse, setting, shortText, type Field } from "../../../src/values";
import type { Rule } from "../fields/rule";

/** Whether an environment variable gives the value, or a part of it. Node-RED also takes `$(NAME)` for a whole field. */
export function isEnv(value: unknown): value is string {
  return typeof value === "string" && /\$\{[^}\s]+\}|^\$\(\S+\)$/.test(value);
}

export const toWord = (value: unknown): string => String(value).trim().toLowerCase();

/** What the runtime's own parser makes of a value; nothing if it refuses. */
export function parsed<T>(parse: (field: Field) => T): T | undefined {
  try {
    return parse(setting(""));
  } catch {
    return undefined;
  }
}

/** What the deploy makes of a value that is neither a variable nor `msg`. Throws if it refuses. */
export function readByRule<T>({ key, parse, fallback, longest }: Rule<T>, value: unknown): T {
  const field = setting(key);
  if (isBlank(value) && fallback === undefined) throw refuse(field, value, "");
  return parse(isBlank(value) ? fallback : shortText(value, field, longest), field);
}

export const toBoolean = (value: unknown): boolean | undefined => parsed((field) => parseBoolean(value, field));
export const toNumber = (value: unknown, min?: number): number | undefined => parsed((field) => parseNumber(value, field, min));
export const toInteger = (value: unknown, min = 0, max = Infinity): number | undefined =>
  parsed((field) => parseInteger(value, field, min, max));

/** The rows of a list, which may be saved as JSON text. Nothing if a variable gives them, or if they are no list of objects. */
export function recordsIn(list: unknown): readonly Record<string, unknown>[] | undefined {
  const rows: unknown = isBlank(list) ? [] : typeof list === "string" ? parsed(() => JSON.parse(list)) : list;
  return Array.isArray(rows) && rows.every(isRecord) ? rows : undefined;
}
