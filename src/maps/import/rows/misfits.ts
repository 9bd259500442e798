// A row's other cells may show that its type is not the whole truth:
//
//   Name   Address  Type    Range
//   Temp   1        uint16  -40~125     It has a sign, or an offset.
//   Speed  2        uint16  0.00~50.00  It has a scale.
//   Bit 0  3        uint16              It is only a part of its register.
//   Bit 1  3        uint16
import type { ImportedPoint } from "../contract";
import { inAscii } from "../words/spelling";
import type { Cell } from "./cells";
import type { Draft } from "./point";

const LIMIT_HEADING = /\b(min|max|minimum|maximum|default)\b|最小|最大|上限|下限|默认|出厂/i;
const TO = String.raw` ?[^\d ]{0,3} ?(-|~|…|\.{2,3}|to|bis|至|到) ?\+?`;
const RANGE_FROM_NEGATIVE = new RegExp(String.raw`^[[(]?-[\d.,]{1,15}${TO}\d`, "i");
const RANGE_TO_DECIMALS = new RegExp(String.raw`^[[(]?-?[\d.]{1,15}${TO}\d+\.\d{1,2}(?![\d.])`, "i");

const saysSigned = ({ heading, text }: Cell): boolean =>
  /(?<!un-?|not )\bsigned\b|(two|2)['’]?s.compl|有符号|补码|vorzeichenbehaftet/i.test(text) ||
  RANGE_FROM_NEGATIVE.test(text) ||
  (LIMIT_HEADING.test(heading) && /^-[\d.,]*[1-9]/.test(text));

const saysScaled = ({ heading, text }: Cell): boolean =>
  /(?<!not )\bscaled\b|\bSF ?[=:]? ?-?[1-9]|^[x#]+[.,][x#]+$/i.test(text) ||
  RANGE_TO_DECIMALS.test(text) ||
  (LIMIT_HEADING.test(heading) && /^-?\d+[.,]([1-9]|0[1-9]|[1-9]\d)$/.test(text));

const saysPart = ({ heading, text }: Cell): boolean =>
  /\bbits? ?\d|\b(high|low|hi|lo|upper|lower).?byte|\b[ML]SB\b|[高低](字节|8位)/i.test(text) || /^(bits?|byte)\b/i.test(heading);

const isUnsigned = ({ dataType, scale = 1, offset = 0 }: ImportedPoint): boolean =>
  dataType?.startsWith("uint") === true && scale > 0 && offset >= 0;

/** The first of the cells that a whole number of this type, with this scale, cannot agree with. */
export function misfitAmong(cells: readonly Cell[], { point, link }: Draft, sharesAddress: boolean): Cell | undefined {
  if (!point.dataType?.includes("int")) return undefined;
  return cells.find(({ heading, text }) => {
    const cell = { heading: heading.replaceAll("_", " "), text: inAscii(text) };
    return (
      /\bBCD\b/.test(cell.text) ||
      (isUnsigned(point) && saysSigned(cell)) ||
      (!point.scale && !link && saysScaled(cell)) ||
      (sharesAddress && !point.bits && saysPart(cell))
    );
  });
}
