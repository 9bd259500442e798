// The rule of a saved field is declared once, here or in a node's `fields.ts`. The deploy reads the field by it (`Settings`), and
// the dialog takes its default and its check from it. So these files import nothing of Node-RED, Node.js or the DOM.
import { LIMITS } from "../../../src/limits";
import { t } from "../../../src/text";
import { checkSize, isBlank, parseBoolean, parseChoice, parseInteger, parseText, refuse, type Parser } from "../../../src/values";

/** What a blank or missing field means. */
export interface IfBlank {
  /** Without one, the field is required. */
  readonly fallback?: unknown;
  /** An empty environment variable stands for the fallback too. Otherwise the deploy refuses one. */
  readonly harmless?: boolean;
}

/** A string under `reason` in `locales/<language>/editor.json`, and the values for its placeholders. */
export type Reason = readonly [key: string, values?: Record<string, string | number>];

export interface Rule<T = unknown> extends IfBlank {
  /** The field's name in the flow file. */
  readonly key: string;
  /** Throws for a wrong value. */
  readonly parse: Parser<T>;
  /** What the dialog says about a value that `parse` refuses. */
  reason(value: unknown): Reason;
  /** The field may be `msg`, and then takes the message's property of the same name. */
  readonly takesMsg?: boolean;
  /** The most characters that it may have, if that is not the usual limit. */
  readonly longest?: number;
}

/** Saved fields, as the deploy or the editor reads them. */
export interface Fields {
  get<T>(rule: Rule<T>): T;
}

export interface ChoiceRule<T> extends Rule<T> {
  readonly choices: readonly NonNullable<T>[];
}

export const REQUIRED: IfBlank = {};

export const defaultsTo = (fallback: unknown): IfBlank => ({ fallback });

/** For a default that cannot move an output, lift a guard, or give a wrong value that looks right. */
export const harmlessDefault = (fallback: unknown): IfBlank => ({ fallback, harmless: true });

export const isMsg = (value: unknown): boolean => typeof value === "string" && value.trim().toLowerCase() === "msg";

export function rule<T>(key: string, parse: Parser<T>, reason: string, ifBlank = REQUIRED): Rule<T> {
  return { key, parse, reason: () => [reason], ...ifBlank };
}

export function text(key: string, reason: string, ifBlank = REQUIRED): Rule<string> {
  return rule(key, (value, field) => parseText(value, field).trim(), reason, ifBlank);
}

/** A name, a topic or an id: any text, or none. */
export function freeText(key: string): Rule<string> {
  return text(key, "text", harmlessDefault(""));
}

export function boolean(key: string, ifBlank: IfBlank): Rule<boolean> {
  return rule(key, parseBoolean, "boolean", ifBlank);
}

export function integer(key: string, min: number, max: number, ifBlank = REQUIRED): Rule<number> {
  return { key, parse: (value, field) => parseInteger(value, field, min, max), reason: () => ["integer", { min, max }], ...ifBlank };
}

/** Unless `ifBlank` says otherwise, the first choice is the default. */
export function oneOf<const T extends string | number>(
  key: string,
  choices: readonly T[],
  ifBlank = defaultsTo(choices[0]),
): ChoiceRule<T> {
  return {
    key,
    choices,
    parse: (value, field) => parseChoice(value, field, choices),
    reason: () => ["choice", { choices: choices.join(", ") }],
    ...ifBlank,
  };
}

/** An array or an object. It may also be saved as JSON, since an environment variable can only give text. */
export function structure<T>(key: string, parse: Parser<T>, reason: string, ifBlank: IfBlank): Rule<T> {
  const parseJson: Parser<T> = (value, field) => {
    try {
      const whole: unknown = typeof value === "string" ? JSON.parse(value) : value;
      checkSize(whole, field);
      return parse(whole, field);
    } catch (error) {
      throw error instanceof SyntaxError ? refuse(field, value, t`valid JSON`) : error;
    }
  };
  return { ...rule(key, parseJson, reason, ifBlank), longest: LIMITS.jsonCharacters };
}

export function orMsg<R extends Rule>(fixed: R): R {
  return { ...fixed, takesMsg: true };
}

/** A blank field then has no value. */
export function optional<T>(required: ChoiceRule<T>): ChoiceRule<T | undefined>;
export function optional<T>(required: Rule<T>): Rule<T | undefined>;
export function optional<T>(required: Rule<T>): Rule<T | undefined> {
  return { ...required, fallback: "", parse: (value, field) => (isBlank(value) ? undefined : required.parse(value, field)) };
}

export function operations<const T extends string>(choices: readonly T[], fallback = choices[0]): ChoiceRule<T> {
  return orMsg(oneOf("operation", choices, defaultsTo(fallback)));
}
