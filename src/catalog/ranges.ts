import { codesOf, OUTPUTS } from "./type-codes";
import { Range, type Model, type ModelRow, type RangeTable, type Vendor } from "./types";
import { VENDORS } from "./vendors";

export type { Range };

// What `$AA2` gives on modules other than analog inputs.
export const DIGITAL_TYPE = "40";
export const COUNTER_TYPE = "50";
export const FREQUENCY_TYPE = "51";
/** An output module with a type for each channel. */
export const CHANNEL_OUTPUTS_TYPE = "3F";
export const OUTPUT_TYPES = codesOf(OUTPUTS);

const tableOf = (row: Pick<ModelRow, "ranges">, vendor: Vendor): RangeTable => row.ranges ?? VENDORS[vendor].ranges ?? {};
const lookUp = (table: RangeTable, type: string): Range | undefined => (Object.hasOwn(table, type) ? table[type] : undefined);

/** Every table of input types that these vendors have: their own, and those of their models. */
export function inputTables(vendors: readonly Vendor[]): RangeTable[] {
  return vendors.flatMap((vendor) => [{}, ...VENDORS[vendor].models.filter((row) => row.analogIn)].map((row) => tableOf(row, vendor)));
}

/** From the model's own table if it has one, else from the vendor's. */
export function rangeOf(model: Model, type: string, vendor: Vendor): Range | undefined {
  return lookUp(tableOf(model, vendor), type);
}

/** A custom analog input may be any model of its vendors, so all their tables are searched. */
function findRanges(model: Model, type: string): Range[] {
  const isCustomInput = model.source === "user" && model.analogIn;
  const tables = isCustomInput ? inputTables(model.vendors) : model.vendors.map((vendor) => tableOf(model, vendor));
  const ranges = tables.flatMap((table) => lookUp(table, type) ?? []);
  return [...new Map(ranges.map((range) => [JSON.stringify(range), range])).values()];
}

const found = new WeakMap<Model, Map<string, readonly Range[]>>();

/** Each different range that the type code may mean on this model. The result is cached, since every channel of every reading needs it. */
export function rangesOf(model: Model, type: string): readonly Range[] {
  const byType = found.get(model) ?? new Map<string, readonly Range[]>();
  const ranges = byType.get(type) ?? findRanges(model, type);
  found.set(model, byType.set(type, ranges));
  return ranges;
}

/** The type codes that the model can be set to. */
export function settableTypes({ analogIn, analogOut, counters }: Model): readonly string[] | undefined {
  return counters ? [COUNTER_TYPE, FREQUENCY_TYPE] : (analogIn ?? analogOut)?.types;
}

export function fullScale({ low, high }: Range): number {
  return Math.max(Math.abs(low), Math.abs(high));
}

export function isThermocouple({ sensor = "" }: Range): boolean {
  return /^[A-Z]( DIN)?$/.test(sensor);
}

/**
 * The type code of a thermocouple's letter; `L` is 17 and `L DIN` is 19. With a model, only a code that can mean
 * nothing else on it: 15 is thermocouple N on most, but ±15 V on an ADAM-4117.
 */
export function thermocoupleType(letter: string, model?: Model): string | undefined {
  const sensor = letter.replace(/^L[ -]?DIN$/, "L DIN");
  const isIt = (range: Range): boolean => isThermocouple(range) && range.sensor === sensor;
  const type = Object.entries(tableOf({}, "icp-das")).find(([, range]) => isIt(range))?.[0];
  if (type === undefined || !model) return type;
  const meanings = rangesOf(model, type);
  return meanings.length > 0 && meanings.every(isIt) ? type : undefined;
}

function showRange(range: Range): string {
  const { low, high, unit, sensor = "" } = range;
  return isThermocouple(range) ? sensor : `${sensor} ${low === -high ? `±${high}` : `${low}…${high}`} ${unit}`.trim();
}

/** A type in a few characters, the same in every language: `K`, `4…20 mA`, `Pt100 0…200 °C`, `N / ±15 V`; the code if it is unknown. */
export function showType(model: Model, type: string): string {
  return [...new Set(rangesOf(model, type).map(showRange))].join(" / ") || type;
}
