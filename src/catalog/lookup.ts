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

function splitPrefix(name: string): { vendor?: Vendor; rest: string } {
  for (const vendor of Object.keys(VENDORS) as Vendor[]) {
    for (const prefix of VENDORS[vendor].prefixes) {
      const match = new RegExp(`^${prefix.slice(0, -1)}(?:[- _]+|(?=\\d))(.+)$`).exec(name);
      if (match?.[1]) return { vendor, rest: match[1] };
    }
  }
  return { rest: name };
}

function exactly(name: string, vendor: Vendor | undefined): Model | undefined {
  const fits = (row: ModelRow | undefined): row is ModelRow => row !== undefined && (!vendor || row.vendors.includes(vendor));
  // An alias that stands for several models, as 4060 does, wins unless a prefix rules it out.
  const named = MODELS.filter((row) => row.aliases?.includes(name)).concat(MODELS.filter((row) => row.name === name));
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

/** An `M-7017Z` is not an `M-7017`, and over Modbus no reply's shape would show that. So the name must be exact. */
function inModbusMode(name: string): Model | undefined {
  const usual = name.replace(/^(M|MODBUS:ADAM)[- _]*(?=\d)/, "$1-");
  const isIt = (each: string): boolean => each.toUpperCase() === usual;
  const row = MODBUS_MODES.find((each) => namesOf(each).some(isIt)) ?? boardRow(name);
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

/** It has 16-bit counters on its digital inputs. */
export const countsOnInputs = (model: Model): boolean => has(model, "counter") || has(model, "event-counter");

const stemOf = (model: Model): string => (model.source === "user" ? model.name : model.name.replace(/(?<=\d)DF?$/, ""));

/** One model that honours both names, such as `LM-7011D` for `7011D` and `LM-7011`; nothing if they conflict. */
export function mergeModels(a: Model, b: Model): Model | undefined {
  const vendors = a.vendors.filter((vendor) => b.vendors.includes(vendor));
  const isOfNoVendor = a.vendors.length + b.vendors.length === 0;
  if (stemOf(a) !== stemOf(b) || (vendors.length === 0 && !isOfNoVendor)) return undefined;
  const detail = (model: Model): number => model.features.length * 100 + model.title.length;
  const merged = { ...(detail(b) > detail(a) ? b : a), vendors };
  if (!a.inexact || !b.inexact) delete merged.inexact;
  return merged;
}

/** A fact that may differ by vendor. Never guesses: if the candidates disagree, the error names them. */
export function byVendor<T>(model: Model, subject: Text, what: Text, fact: (vendor: Vendor) => T): T {
  const facts = model.vendors.map(fact);
  if (new Set(facts.map((each) => JSON.stringify(each))).size === 1) return facts[0] as T;
  const choices = model.vendors.map((vendor) => prefixed(vendor, model.name)).join(", ");
  throw new DconError(
    "UNKNOWN_MODEL",
    t`${subject} may be from several vendors, and ${what} depends on which. Set the model to one of ${choices}`,
  );
}
