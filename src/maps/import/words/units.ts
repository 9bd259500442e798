// Lists often print a factor in the unit.

const UNIT = String.raw`(?![x×])[\p{L}%‰°℃℉][^\d*×()]*`;
const STEP = String.raw`0[.,]0*[1-9]\d?`;

/** What one count stands for: 0.1V, 10Wh, 1W, x0.1 V, V (0.1), V*0.1, or 0.01 for a number without a unit. */
const STEPS = [
  String.raw`(?<step>${STEP}|10*(?! ?%)|1) ?(?<unit>${UNIT})`,
  String.raw`[x×*]? ?(?<step>${STEP}) ?(?<unit>${UNIT})?`,
  String.raw`(?<unit>${UNIT}?) ?(?:[x×*] ?|\()(?<step>${STEP})\)?`,
  // Tenths of a unit: 1/10 V, °C/10.
  String.raw`1/(?<parts>10+) ?(?<unit>${UNIT})`,
  String.raw`(?<unit>${UNIT}?) ?/ ?(?<parts>10+)`,
].map((form) => new RegExp(`^${form}$`, "u"));

/** V*10 may say what was done to the value, or what is to be done. */
const TIMES = [String.raw`(?<unit>${UNIT}?) ?[x×*] ?(?<times>10+)`, String.raw`[x×*] ?(?<times>10+) ?(?<unit>${UNIT})`].map(
  (form) => new RegExp(`^${form}$`, "u"),
);
const FACTOR_IN_UNIT = /[x×*] ?(10|0[.,]\d)|\/ ?10+(?![\da-z])|^1\/10|(^|[( ])(0[.,]\d|10+(?!\d))/i;
const LONGEST_UNIT = 40;

export interface PrintedUnit {
  readonly unit: string;
  readonly step?: number;
  /** A factor that may multiply or divide, as a scale may. */
  readonly times?: string;
}

/** "0.1V" or "[0.1V]" is the step 0.1 and the unit "V". */
export function splitUnit(cell: string): PrintedUnit {
  const printed = cell.replace(/^\[([^[\]]*\d[^[\]]*)\]$/, "$1");
  const forms = printed.length > LONGEST_UNIT || !/\d/.test(printed) ? [] : [...STEPS, ...TIMES];
  const found = forms.map((form) => form.exec(printed)?.groups).find(Boolean);
  if (!found) return { unit: printed };
  const { step, parts, times, unit = "" } = found;
  return { unit: unit.trim(), times, step: step ? Number(step.replace(",", ".")) : parts ? 1 / Number(parts) : undefined };
}

export const holdsFactor = (unit: string): boolean => FACTOR_IN_UNIT.test(unit);

const COMMON_UNIT = /^([kmM]?(V|A|W|VA|var|Wh|VAh|varh|Ah|Hz|Pa|bar|s)|°[CF]?|[℃℉%]|%RH|K|h|min|rpm|ppm|m[3³](\/h)?|l\/(min|h))( [AD]C)?$/i;

/** For finding a column of units by its cells. */
export const isCommonUnit = (text: string): boolean => COMMON_UNIT.test(splitUnit(text).unit);
