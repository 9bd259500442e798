// A cell's format can change what its number says. The format "0x"0000 shows 10 as 0x0010, which is sixteen.
// So such a cell is read as the spreadsheet shows it, but never rounded.
import { attribute, tagsIn } from "./xml";

/** The built-in formats that have no entry in the file, and that matter here: those with an exponent. */
const BUILT_IN: readonly [string, string][] = [
  ["11", "0.00E+00"],
  ["48", "##0.0E+0"],
];
const LONGEST_FORMAT = 255;
const ENTITIES: Readonly<Record<string, string>> = { "&quot;": '"', "&apos;": "'", "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/** The format of each cell style, by the style's index. Empty for one that only shows the number. */
export function formatsIn(styles: string): string[] {
  const own = tagsIn(styles, "numFmt").map((tag): [string, string] => [attribute(tag, "numFmtId"), attribute(tag, "formatCode")]);
  // The formats of conditional styles come later in the file, and may repeat an id.
  const codes = new Map([...BUILT_IN, ...own.reverse()]);
  const [, cellStyles = ""] = styles.split(/<\/?(?:\w+:)?cellXfs\b/);
  return (cellStyles.match(/<(\w+:)?xf\b[^<>]*/g) ?? [])
    .map((tag) => codes.get(attribute(tag, "numFmtId")) ?? "")
    .map((code) => code.slice(0, LONGEST_FORMAT).replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity));
}

/** Quoted text, an escaped character, a colour, padding, or any one character. */
const TOKEN = /"[^"]*"|\\.|\[[^\]]*\]|[_*].|general|./gis;
const isPlace = (token: string): boolean => /^([0#?]|general)$/i.test(token);
const literalOf = (token: string): string => (/^[[_*,]/.test(token) ? "" : token.replace(/^\\|^"|"$/g, ""));

/** Fills the places from the right, as 0\x0000 needs. The first place takes all digits that remain. */
function withDigits(tokens: readonly string[], value: number): string {
  const [digits, first] = [[...String(value)], tokens.findIndex(isPlace)];
  const fill = (token: string, index: number): string =>
    (index === first ? digits.splice(0).join("") : digits.pop()) || (token === "0" ? "0" : "");
  return tokens.reduceRight((shown, token, index) => (isPlace(token) ? fill(token, index) : literalOf(token)) + shown, "");
}

/** Nothing if the format adds neither text nor leading zeros, or is that of a date, a fraction or a percentage. */
export function shownAs(value: number, format: string): string | undefined {
  const all: string[] = format.match(TOKEN) ?? [];
  const tokens = all.includes(";") ? all.slice(0, all.indexOf(";")) : all;
  const bare = tokens.filter((token) => token.length === 1).join("");
  // A spreadsheet takes the hex address 1E03 for 1000. In this form it is no address, and still a scale.
  if (/E[+-]0/i.test(bare)) return value.toExponential();
  if (!tokens.some(isPlace) || /[ymdhs%/@]/i.test(bare)) return undefined;
  const around = (part: readonly string[]): string => part.map(literalOf).join("");
  const shown =
    Number.isSafeInteger(value) && value >= 0 && !bare.includes(".")
      ? withDigits(tokens, value)
      : around(tokens.slice(0, tokens.findIndex(isPlace))) + String(value) + around(tokens.slice(tokens.findLastIndex(isPlace) + 1));
  return shown.trim() === String(value) ? undefined : shown;
}
