import { DconError, type Blame } from "./errors";
import { LIMITS } from "./limits";
import { quote, t, type Text, type TextValue } from "./text";

/** Where a value came from: its name for the error message, and the code to raise. */
export interface Field {
  readonly name: string;
  readonly blame: Blame;
}

/** One value that a flow gives by name, and where in its message it was. */
export interface Given {
  readonly name: string;
  readonly value: unknown;
  readonly field: Field;
}

export const setting = (name: string): Field => ({ name, blame: "BAD_CONFIG" });
export const input = (name: string): Field => ({ name, blame: "BAD_INPUT" });

export function refuse(field: Field, value: unknown, expected: TextValue): DconError {
  return new DconError(field.blame, t`${field.name} is ${quote(value)}, but must be ${expected}`);
}

/** MQTT and serial nodes deliver text as a Buffer. One that is too long for a text stays as it is. */
export function asText(value: unknown): unknown {
  return value instanceof Uint8Array && value.length <= LIMITS.characters ? new TextDecoder().decode(value) : value;
}

/** Like `asText`, but throws for a text that is too long, before any work is done on it. */
export function shortText(value: unknown, field: Field, most: number = LIMITS.characters): unknown {
  if ((typeof value === "string" || value instanceof Uint8Array) && value.length > most) {
    throw new DconError(field.blame, t`${field.name} has ${value.length} characters, but may have ${most} at most`);
  }
  return asText(value);
}

function checkCount(count: number, field: Field, most: number = LIMITS.entries): void {
  if (count > most) throw new DconError(field.blame, t`${field.name} has ${count} entries, but may have ${most} at most`);
}

/** Gives an object's keys, and throws if there are too many or one is too long. */
export function keysOf(value: object, field: Field): string[] {
  const keys = Object.keys(value);
  checkCount(keys.length, field);
  for (const key of keys) shortText(key, field);
  return keys;
}

/** For a value that is walked whole, whatever its shape: refuses one that is beyond any of the limits. */
export function checkSize(whole: unknown, field: Field): void {
  let all = 0;
  const visit = (value: unknown, depth: number): void => {
    if (!Array.isArray(value) && !isRecord(value)) return void shortText(value, field);
    if (depth >= LIMITS.depth) throw new DconError(field.blame, t`${field.name} is nested more than ${LIMITS.depth} deep`);
    const items: unknown[] = Array.isArray(value) ? value : keysOf(value, field).map((key) => value[key]);
    checkCount(items.length, field);
    checkCount((all += items.length), field, LIMITS.allEntries);
    for (const item of items) visit(item, depth + 1);
  };
  visit(whole, 0);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** 1,250 is 1.25 in Berlin and 1250 in Boston. */
const AMBIGUOUS_COMMA = /^[+-]?[1-9]\d{0,2},\d{3}$/;

function toNumber(raw: unknown, field: Field): number {
  const value = shortText(raw, field);
  if (typeof value !== "string") return typeof value === "number" ? value : NaN;
  const text = value.trim();
  if (AMBIGUOUS_COMMA.test(text)) throw refuse(field, value, t`written without a comma, which could mean thousands or decimals here`);
  if (/^0x[0-9a-f]+$/i.test(text)) return Number(text);
  return DECIMAL.test(text) ? Number(text.replace(",", ".")) : NaN;
}

/** Rounds away floating-point error: 20.1 * 100 is 2010.0000000000002. No module resolves a billionth, or a sixteenth digit. */
function withoutFloatError(number: number): number {
  return Number.isInteger(number) ? number + 0 : Number(Number(number.toPrecision(15)).toFixed(9)) + 0;
}

function within(number: number, value: unknown, field: Field, min: number, max: number): number {
  if (Number.isFinite(number) && number >= min && number <= max) return number;
  const bounded = Number.isFinite(max) ? t`a number from ${min} to ${max}` : t`a number, ${min} or more`;
  throw refuse(field, asText(value), Number.isFinite(min) ? bounded : t`a number`);
}

export function parseNumber(value: unknown, field: Field, min = -Infinity, max = Infinity): number {
  return within(toNumber(value, field), value, field, min, max);
}

/** Parses a number in a module's own unit. It is rounded first, so that floating-point error cannot push it past the end of a range. */
export function parseQuantity(value: unknown, field: Field, min = -Infinity, max = Infinity): number {
  return within(withoutFloatError(toNumber(value, field)), value, field, min, max);
}

export function parseInteger(value: unknown, field: Field, min: number, max: number): number {
  const number = withoutFloatError(toNumber(value, field));
  if (Number.isInteger(number) && number >= min && number <= max) return number;
  throw refuse(field, asText(value), t`a whole number from ${min} to ${max}`);
}

function toText(raw: unknown, field: Field): string | undefined {
  const value = shortText(raw, field);
  return ["string", "number", "boolean"].includes(typeof value) ? String(value) : undefined;
}

export function parseText(value: unknown, field: Field): string {
  const text = toText(value, field);
  if (text === undefined) throw refuse(field, value, t`text`);
  return text;
}

function toWord(value: unknown, field: Field): string | undefined {
  return toText(value, field)?.trim().toLowerCase();
}

function toBoolean(value: unknown, field: Field, expected: Text): boolean {
  const word = toWord(value, field);
  if (word === "true" || word === "on" || word === "1") return true;
  if (word === "false" || word === "off" || word === "0") return false;
  throw refuse(field, asText(value), expected);
}

export function parseBoolean(value: unknown, field: Field): boolean {
  return toBoolean(value, field, t`true, false, 1, 0, "on" or "off"`);
}

export type Switching = boolean | "toggle";

export function parseSwitching(value: unknown, field: Field): Switching {
  return toWord(value, field) === "toggle" ? "toggle" : toBoolean(value, field, t`true, false, 1, 0, "on", "off" or "toggle"`);
}

export function parseChoice<T extends string | number>(value: unknown, field: Field, choices: readonly T[]): T {
  const word = toWord(value, field);
  const choice = choices.find((candidate) => String(candidate).toLowerCase() === word);
  if (choice === undefined) throw refuse(field, asText(value), t`one of ${choices.join(", ")}`);
  return choice;
}

export type Parser<T> = (value: unknown, field: Field) => T;

export function parseList<T>(value: unknown, field: Field, parseItem: Parser<T>, length?: number): T[] {
  if (!Array.isArray(value)) throw refuse(field, value, t`an array`);
  if (length !== undefined && value.length !== length) throw refuse(field, value, t`an array of ${length} values`);
  checkCount(value.length, field);
  return Array.from(value, (item, index) => parseItem(item, { ...field, name: `${field.name}[${index}]` }));
}

/** An object that holds at least one of `keys`, and nothing else: a misspelt key must not pass in silence. */
export function parseRecord<K extends string>(value: unknown, field: Field, keys: readonly K[]): Partial<Record<K, unknown>> {
  const expected = t`an object with any of ${keys.join(", ")}`;
  const given = isRecord(value) ? keysOf(value, field) : [];
  if (given.length === 0) throw refuse(field, value, expected);
  const stranger = given.find((key) => !keys.includes(key as K));
  if (stranger !== undefined)
    throw new DconError(field.blame, t`${field.name} has the unknown key ${quote(stranger)}, but must be ${expected}`);
  return value as Partial<Record<K, unknown>>;
}
