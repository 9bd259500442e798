import { DconError, type Blame } from "./errors";
import { quote, t, type Text, type TextValue } from "./text";

/** Where a value came from: its name for the error message, and the code to raise. */
export interface Field {
  readonly name: string;
  readonly blame: Blame;
}

export const setting = (name: string): Field => ({ name, blame: "BAD_CONFIG" });
export const input = (name: string): Field => ({ name, blame: "BAD_INPUT" });

export function refuse(field: Field, value: unknown, expected: TextValue): DconError {
  return new DconError(field.blame, t`${field.name} is ${quote(value)}, but must be ${expected}`);
}

/** MQTT and serial nodes deliver text as a Buffer. */
export function asText(value: unknown): unknown {
  return value instanceof Uint8Array ? new TextDecoder().decode(value) : value;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

const DECIMAL = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
/** 1,250 is 1.25 in Berlin and 1250 in Boston. */
const AMBIGUOUS_COMMA = /^[+-]?[1-9]\d{0,2},\d{3}$/;

function toNumber(raw: unknown, field: Field): number {
  const value = asText(raw);
  if (typeof value !== "string") return typeof value === "number" ? value : NaN;
  const text = value.trim();
  if (AMBIGUOUS_COMMA.test(text)) throw refuse(field, value, t`written without a comma, which could mean thousands or decimals here`);
  if (/^0x[0-9a-f]+$/i.test(text)) return Number(text);
  return DECIMAL.test(text) ? Number(text.replace(",", ".")) : NaN;
}

export function parseNumber(value: unknown, field: Field, min = -Infinity, max = Infinity): number {
  const number = toNumber(value, field);
  if (Number.isFinite(number) && number >= min && number <= max) return number;
  const bounded = Number.isFinite(max) ? t`a number from ${min} to ${max}` : t`a number, ${min} or more`;
  throw refuse(field, asText(value), Number.isFinite(min) ? bounded : t`a number`);
}

export function parseInteger(value: unknown, field: Field, min: number, max: number): number {
  const number = toNumber(value, field);
  if (Number.isInteger(number) && number >= min && number <= max) return number;
  throw refuse(field, asText(value), t`a whole number from ${min} to ${max}`);
}

function toWord(raw: unknown): string | undefined {
  const value = asText(raw);
  return ["string", "number", "boolean"].includes(typeof value) ? String(value).trim().toLowerCase() : undefined;
}

function toBoolean(value: unknown, field: Field, expected: Text): boolean {
  const word = toWord(value);
  if (word === "true" || word === "on" || word === "1") return true;
  if (word === "false" || word === "off" || word === "0") return false;
  throw refuse(field, asText(value), expected);
}

export function parseBoolean(value: unknown, field: Field): boolean {
  return toBoolean(value, field, t`true, false, 1, 0, "on" or "off"`);
}

export type Switching = boolean | "toggle";

export function parseSwitching(value: unknown, field: Field): Switching {
  return toWord(value) === "toggle" ? "toggle" : toBoolean(value, field, t`true, false, 1, 0, "on", "off" or "toggle"`);
}

export function parseChoice<T extends string | number>(value: unknown, field: Field, choices: readonly T[]): T {
  const word = toWord(value);
  const choice = choices.find((candidate) => String(candidate).toLowerCase() === word);
  if (choice === undefined) throw refuse(field, asText(value), t`one of ${choices.join(", ")}`);
  return choice;
}

export type Parser<T> = (value: unknown, field: Field) => T;

export function parseList<T>(value: unknown, field: Field, parseItem: Parser<T>, length?: number): T[] {
  if (!Array.isArray(value)) throw refuse(field, value, t`an array`);
  if (length !== undefined && value.length !== length) throw refuse(field, value, t`an array of ${length} values`);
  return Array.from(value, (item, index) => parseItem(item, { ...field, name: `${field.name}[${index}]` }));
}

/** An object that holds at least one of `keys`, and nothing else: a misspelt key must not pass in silence. */
export function parseRecord<K extends string>(value: unknown, field: Field, keys: readonly K[]): Partial<Record<K, unknown>> {
  const expected = t`an object with any of ${keys.join(", ")}`;
  if (!isRecord(value) || Object.keys(value).length === 0) throw refuse(field, value, expected);
  const stranger = Object.keys(value).find((key) => !keys.includes(key as K));
  if (stranger !== undefined)
    throw new DconError(field.blame, t`${field.name} has the unknown key ${quote(stranger)}, but must be ${expected}`);
  return value as Partial<Record<K, unknown>>;
}
