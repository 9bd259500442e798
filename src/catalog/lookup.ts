import { DconError } from "../errors";
import { t, type Text } from "../text";
import { boardRow } from "./board";
import { customRow } from "./custom";
import { MODBUS_MODES, MODELS } from "./models";
import type { Feature, Model, ModelRow, Vendor } from "./types";
import { VENDORS } from "./vendors";

export function namesOf(row: ModelRow): string[] {
  return [row.name, ...(row.aliases ?? [])];
}

/** A row's name with a vendor's prefix: `LM-7018`. */
export function prefixed(vendor: Vendor, name: string): string {
  return `${VENDORS[vendor].prefixes[0] ?? ""}${name}`;
}

/** For each vendor's prefix, a pattern that captures the rest of a name. */
const PREFIX_PATTERNS = (Object.keys(VENDORS) as Vendor[]).flatMap((vendor) =>
  VENDORS[vendor].prefixes.map((prefix) => ({ vendor, pattern: new RegExp(`^${prefix.slice(0, -1)}(?:[- _]+|(?=\\d))(.+)$`) })),
);

/** The rows that go by each name, in the catalog's order. */
function indexRows(rows: readonly ModelRow[], namesFor: (row: ModelRow) => readonly string[]): ReadonlyMap<string, readonly ModelRow[]> {
  const index = new Map<string, ModelRow[]>();
  for (const row of rows) {
    for (const name of namesFor(row)) index.set(name, [...(index.get(name) ?? []), row]);
  }
  return index;
}

const BY_NAME = indexRows(MODELS, (row) => [row.name]);
const BY_ALIAS = indexRows(MODELS, (row) => row.aliases ?? []);
const BY_MODBUS_NAME = indexRows(MODBUS_MODES, (row) => namesOf(row).map((name) => name.toUpperCase()));

function splitPrefix(name: string): { vendor?: Vendor; rest: string } {
  for (const { vendor, pattern } of PREFIX_PATTERNS) {
    const rest = pattern.exec(name)?.[1];
    if (rest) return { vendor, rest };
  }
  return { rest: name };
}

function exactly(name: string, vendor: Vendor | undefined): Model | undefined {
  const fits = (row: ModelRow | undefined): row is ModelRow => row !== undefined && (!vendor || row.vendors.includes(vendor));
  // An alias that stands for several models, as 4060 does, wins unless a prefix rules it out.
  const named = [...(BY_ALIAS.get(name) ?? []), ...(BY_NAME.get(name) ?? [])];
  const row = [...named, customRow(name, vendor)].find(fits);
  if (!row) return undefined;
  const shown = name.startsWith(row.name) ? name : row.name;
  return {
    ...row,
    title: vendor ? prefixed(vendor, shown) : shown,
    vendors: vendor ? [vendor] : row.vendors,
    protocol: row.protocol ?? "dcon",
  };
}

/**
 * Finds a model in its Modbus mode. The name must be exact: an `M-7017Z` is not an `M-7017`, and no Modbus reply would show the
 * mistake.
 */
function inModbusMode(name: string): Model | undefined {
  const usual = name.replace(/^(M|MODBUS:ADAM)[- _]*(?=\d)/, "$1-");
  const isIt = (each: string): boolean => each.toUpperCase() === usual;
  const row = BY_MODBUS_NAME.get(usual)?.[0] ?? boardRow(name);
  return row && { ...row, title: namesOf(row).find(isIt) ?? row.name, protocol: "modbus" };
}

/** Matches in any letter case. The exact name wins; an unknown suffix is dropped only as a fallback. */
export function findModel(name: string): Model | undefined {
  const { vendor, rest } = splitPrefix(name.trim().toUpperCase());
  const exact = exactly(rest, vendor) ?? (vendor ? undefined : inModbusMode(rest));
  // A further digit makes another model, not a variant.
  const [, stem, suffix] = /^([A-Z]?\d{4})(\D.{0,8})$/.exec(rest) ?? [];
  if (exact || !stem || !suffix) return exact;
  for (let kept = suffix.length - 1; kept >= 0; kept--) {
    const model = exactly(stem + suffix.slice(0, kept), vendor);
    // A suffix that we do not know may be any vendor's, whoever makes the variant that it resembles.
    if (model) return { ...model, vendors: exactly(stem, vendor)?.vendors ?? model.vendors, inexact: name.trim() };
  }
  return undefined;
}

export function has(model: Model, feature: Feature): boolean {
  return model.features.includes(feature) || model.vendors.some((vendor) => model.vendorFeatures?.[vendor]?.includes(feature));
}

export const diagnoses = ({ vendors, analogIn }: Model): boolean => vendors.some((vendor) => analogIn?.diagnosis?.[vendor]);

/** Whether the model has 16-bit counters on its digital inputs. */
export const countsOnInputs = (model: Model): boolean => has(model, "counter") || has(model, "event-counter");

const stemOf = (model: Model): string => (model.source === "user" ? model.name : model.name.replace(/(?<=\d)DF?$/, ""));

/** Gives one model that fits both names, such as `LM-7011D` for `7011D` and `LM-7011`, or undefined if they conflict. */
export function mergeModels(a: Model, b: Model): Model | undefined {
  const vendors = a.vendors.filter((vendor) => b.vendors.includes(vendor));
  const isOfNoVendor = a.vendors.length + b.vendors.length === 0;
  if (stemOf(a) !== stemOf(b) || (vendors.length === 0 && !isOfNoVendor)) return undefined;
  const detail = (model: Model): number => model.features.length * 100 + model.title.length;
  const merged = { ...(detail(b) > detail(a) ? b : a), vendors };
  if (!a.inexact || !b.inexact) delete merged.inexact;
  return merged;
}

/**
 * Gives a fact that may differ by vendor. It never guesses: if the model's possible vendors disagree, it throws an error that names
 * them.
 */
export function byVendor<T>(model: Model, subject: Text, what: Text, fact: (vendor: Vendor) => T): T {
  const facts = model.vendors.map(fact);
  if (new Set(facts.map((each) => JSON.stringify(each))).size === 1) return facts[0] as T;
  const choices = model.vendors.map((vendor) => prefixed(vendor, model.name)).join(", ");
  throw new DconError(
    "UNKNOWN_MODEL",
    t`${subject} may be from several vendors, and ${what} depends on which. Set the model to one of ${choices}`,
  );
}
