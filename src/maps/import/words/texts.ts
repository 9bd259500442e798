// Reads the names of a point's values out of one cell: "0=off;1=on", "0: Stop, 1: Run", "0 - idle 1 - busy".
import { inAscii } from "./spelling";

const CODE = String.raw`(0x[\da-f]{1,8}|-?\d{1,10})`;
const FIRST = new RegExp(String.raw`^${CODE} ?([=:]|-(?= ?\p{L}))`, "iu");
const LONGEST = 20_000;

/** {"0": "off", "1": "on"} becomes 0:off;1:on. */
const withoutJson = (text: string): string =>
  /^\{ ?".*" ?\}$/.test(text) ? text.slice(1, -1).replace(/ ?"(\w+)" ?: ?"([^"]*)" ?,?/g, "$1:$2;") : text;

/** Nothing unless the whole cell is such a list, with at least `fewest` entries. */
export function textsIn(cell: string, fewest: number): Record<string, string> | undefined {
  const text = cell.length > LONGEST ? "" : withoutJson(inAscii(cell));
  const mark = FIRST.exec(text)?.[2];
  if (!mark) return undefined;
  const entry = String.raw`${CODE} ?${mark === "-" ? String.raw`-(?= ?\p{L})` : mark}`;
  // Where semicolons divide the entries, a text may hold numbers and colons of its own.
  const hasSemicolons = new RegExp(`; ?${entry}`, "iu").test(text);
  // There an entry for several codes, as "51-52=fault", can be passed over.
  const single = hasSemicolons ? text.replace(/; ?\d+( ?[-~,] ?\d+){1,50} ?[=:][^;]*/g, "") : text;
  const [, ...parts] = single.split(new RegExp(`(?:^|${hasSemicolons ? "; ?" : "[ ,/|、]"})${entry}`, "iu"));
  const codes = parts.filter((_, index) => index % 2 === 0);
  const texts = parts.filter((_, index) => index % 2 === 1).map((each) => each.replace(/(?<![ ,;/|、。])[ ,;/|、。]+$/, "").trim());

  const values = codes.map(Number);
  // 00, 01, 10 are binary, and 0010 may be hex.
  const hasOtherBase = codes.some((code) => /^0\d/.test(code)) && values.some((value) => value > 9);
  // "2-5: reserved" or "2,3: on" would end up in the text before it.
  const hasSharedCodes = !hasSemicolons && texts.some((each) => new RegExp(String.raw`\d ?${mark}(?!\d)|, ?\d+$`).test(each));
  // "10 = 1 Hz" is a scale.
  const isScale = texts.length === 1 && /^[\d.]/.test(texts[0] ?? "");
  if (values.length < fewest || new Set(values).size < values.length || texts.includes("")) return undefined;
  if (hasOtherBase || hasSharedCodes || isScale) return undefined;
  return Object.fromEntries(values.map((value, index) => [value, texts[index] ?? ""]));
}
