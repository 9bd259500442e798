/** What a user has read off a device's display. */
export interface Wanted {
  readonly text: string;
  /** None for a text, and two where a comma may mean thousands or decimals. */
  readonly numbers: readonly number[];
  readonly unit: string;
}

const QUANTITY = /^([+-]?[.,]?\d(?:[\d.,' ]*\d)?(?:e[+-]?\d+)?)[.,]?\s*(.*)$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+$/;

/** The last mark is the decimal one, unless it comes more than once. */
function numbersIn(digits: string): number[] {
  const mark = digits.match(/[.,]/g)?.at(-1) ?? ".";
  const [whole, decimal] = [digits.replace(/[.,]/g, ""), digits.replaceAll(mark === "." ? "," : ".", "").replace(",", ".")];
  if (digits.split(mark).length > 2) return [Number(whole)];
  return THOUSANDS.test(digits) ? [Number(decimal), Number(whole)] : [Number(decimal)];
}

/** Takes a number as displays and manuals write it, with its unit: `230 V`, `−5,3 °C`, `1,234.5 kWh`. */
export function parseWanted(typed: string): Wanted {
  const text = typed.trim();
  if (/^0x[\da-f]+$/i.test(text)) return { text, numbers: [Number(text)], unit: "" };
  // A Chinese keyboard gives full-width digits.
  const plain = text.replace(/[！-～]/g, (wide) => wide.normalize("NFKC")).replace(/^[−–]/, "-");
  const [, digits, unit = ""] = QUANTITY.exec(plain) ?? [];
  return { text, numbers: digits ? numbersIn(digits.replace(/[' ]/g, "")).filter(Number.isFinite) : [], unit };
}
