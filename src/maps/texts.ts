// A point's `texts` name its values, as in { "0": "stop", "1": "run" }.
import { DconError } from "../errors";
import { excerpt, quote, t } from "../text";
import { asText, isBlank, isRecord, keysOf, parseBoolean, parseNumber, parseText, refuse, type Field } from "../values";
import type { Point, PointValue } from "./types";

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Takes an object, or one as JSON, since an environment variable can only give text. An empty one is none. */
export function parseTexts(saved: unknown, field: Field, ofBoolean: boolean): ReadonlyMap<number, string> | undefined {
  const given = typeof saved === "string" ? fromJson(saved) : saved;
  if (!isRecord(given)) throw refuse(field, saved, t`an object of values and their texts`);
  const texts = new Map<number, string>();
  for (const key of keysOf(given, field)) {
    const ofKey = { ...field, name: `${field.name}.${excerpt(key)}` };
    const value = ofBoolean ? Number(attempt(() => parseBoolean(key, field))) : Number(attempt(() => parseNumber(key, field)));
    if (Number.isNaN(value)) throw new DconError(field.blame, t`${field.name} has the key ${quote(key)}, which is no value of this point`);
    if (texts.has(value)) throw new DconError(field.blame, t`${field.name} has the value ${value} twice`);
    if (isBlank(given[key])) throw refuse(ofKey, given[key], t`text`);
    texts.set(value, parseText(given[key], ofKey).trim());
  }
  return texts.size > 0 ? texts : undefined;
}

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof DconError) return undefined;
    throw error;
  }
}

/** What the value means, or `null` if the point has no text for it. */
export function textFor({ texts }: Point, value: PointValue | null): string | null {
  return texts && value !== null && typeof value !== "string" ? (texts.get(Number(value)) ?? null) : null;
}

/**
 * The value that one of the point's texts stands for, in any case of letters. Anything else is given back as it is. A text that could
 * mean two values is refused: one that is listed twice, or `"on"` as the text of 0.
 */
export function valueOfText({ texts, kind }: Point, given: unknown, field: Field): unknown {
  const text = asText(given);
  if (!texts || typeof text !== "string") return given;
  const matching = (same: (each: string) => boolean): number[] => [...texts].flatMap(([value, each]) => (same(each) ? value : []));
  const exact = matching((each) => each === text.trim());
  const meanings = new Set(exact.length > 0 ? exact : matching((each) => each.toLowerCase() === text.trim().toLowerCase()));
  const literal = attempt(() => (kind === "number" ? parseNumber(text, field) : Number(parseBoolean(text, field))));
  if (meanings.size === 0 && literal !== undefined) return given;
  if (meanings.size === 0) throw refuse(field, text, t`a value, or one of the texts ${excerpt([...texts.values()].join(", "))}`);
  if (literal !== undefined && (kind !== "number" || texts.has(literal))) meanings.add(literal);
  if (meanings.size > 1)
    throw new DconError(field.blame, t`${field.name} is ${quote(text)}, which could mean ${[...meanings].join(", ")}. Give the number`);
  return [...meanings][0];
}
