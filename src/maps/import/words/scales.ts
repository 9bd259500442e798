// The spellings of a cell in a column of scales.
import { formulaIn, type Formula } from "./formula";
import { asCode } from "./spelling";
import { isCommonUnit, splitUnit } from "./units";

export type ScaleCell =
  /** It may multiply, divide or be a power of ten. Text that is no number comes as this too. */
  | { readonly number: string }
  /** The cell itself says what is done, as "/10" does. */
  | { readonly formula: Formula }
  /** The name of the row that holds a power of ten, as SunSpec's `A_SF`. */
  | { readonly pointName: string };

/** Spellings that leave no doubt, each with the formula that it stands for. */
const SHORT_FORMULAS: readonly [RegExp, string][] = [
  [/^[/÷] ?(\d+)$/, "x/$1"],
  [/^(?:[x×*] ?)?10 ?\^ ?\(?(-?\d+)\)?$/, "x*10**($1)"],
  // "10 = 1 Hz", as in the manuals of drives.
  [/^(\d+) ?= ?(\d+(?:\.\d+)?) ?[\p{L}%°]*$/u, "x*$2/$1"],
];

export function scaleIn(cell: string): ScaleCell {
  // Without a minus, a raised digit may be a footnote's.
  const text = asCode(cell.replace(/(?<=10)⁻[⁰¹²³⁴-⁹]$/, (power) => `^${power.normalize("NFKC")}`));
  const short = SHORT_FORMULAS.find(([pattern]) => pattern.test(text));
  const formula = /^[\d.,]*$/.test(text) ? undefined : formulaIn(short ? text.replace(...short) : text);
  // A bare "x" is a tick.
  if (formula && text.length > 1) return { formula };
  if (/^[a-z][\w .]{0,80}(_?SF|scale ?factor)$/i.test(text)) return { pointName: text };
  const [, before, after, zeros] = /^[x×*] ?([\d.,]+)$|^([\d.,]+) ?[x×倍]$|^1 ?\/ ?1(0+)$/i.exec(text) ?? [];
  if (zeros) return { number: `1e-${zeros.length}` };
  // In "0.1V" the unit is only a reminder. But 10k is ten thousand, and 1% a hundredth.
  const { step, unit } = splitUnit(text);
  return { number: before ?? after ?? (step && isCommonUnit(text) && !/^[k%]$/i.test(unit) ? String(step) : text) };
}
