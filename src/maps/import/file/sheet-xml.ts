// What the workbook reader passes over in a sheet, although it bears on the values: what is hidden, how numbers are formatted, merged
// cells, errors, and formulas with no result. The last three would look like empty cells, and an empty scale is the scale 1.
import { MOST_COLUMNS, MOST_LINES } from "../contract";
import { formatsIn, shownAs } from "./number-formats";
import { attribute, escaped, isSet, tagsIn } from "./xml";

/** Cells that are merged down one column. */
export interface Merge {
  /** From 0. */
  readonly column: number;
  readonly firstLine: number;
  readonly lastLine: number;
}

const columnIndex = (letters: string): number => [...letters].reduce((index, letter) => 26 * index + letter.charCodeAt(0) - 64, 0) - 1;

/** What holds for all sheets. */
interface Book {
  readonly formats: readonly string[];
  /** The program that wrote it left the formulas to the spreadsheet, and may have stored 0 for each. */
  readonly isUncalculated: boolean;
}

export const bookOf = (files: ReadonlyMap<string, string>): Book => ({
  formats: formatsIn(files.get("xl/styles.xml") ?? ""),
  isUncalculated: tagsIn(files.get("xl/workbook.xml") ?? "", "calcPr").some((tag) => isSet(tag, "fullCalcOnLoad")),
});

/** Each sheet's file, in the order of the tabs. */
export function tabsIn(files: ReadonlyMap<string, string>): { readonly path: string; readonly isHidden: boolean }[] {
  const links = tagsIn(files.get("xl/_rels/workbook.xml.rels") ?? "", "Relationship");
  const targets = new Map(links.map((tag) => [attribute(tag, "Id"), attribute(tag, "Target")]));
  return tagsIn(files.get("xl/workbook.xml") ?? "", "sheet").map((tag) => {
    const target = targets.get(attribute(tag, "\\w+:id")) ?? "";
    return { path: target.startsWith("/") ? target.slice(1) : `xl/${target}`, isHidden: /hidden/i.test(attribute(tag, "state")) };
  });
}

export function hiddenLinesIn(xml: string): Set<number> {
  const hidden = tagsIn(xml, "row").filter((tag) => isSet(tag, "hidden"));
  return new Set(hidden.map((tag) => Number(attribute(tag, "r"))));
}

export function mergesIn(xml: string): Merge[] {
  return tagsIn(xml, "mergeCell").flatMap((tag) => {
    const [, letters, first, last] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(attribute(tag, "ref")) ?? [];
    return letters ? { column: columnIndex(letters), firstLine: Number(first), lastLine: Number(last) } : [];
  });
}

/** Drops the rows beyond the limit, which a spreadsheet saves if they were ever formatted. Nothing if one of them has a value. */
export function withinLines(xml: string): string | undefined {
  for (const { 0: tag, index } of xml.matchAll(/<(\w+:)?row\s[^<>]*/g)) {
    if (!(Number(attribute(tag, "r")) > MOST_LINES)) continue;
    const rest = xml.slice(index);
    return /<(\w+:)?(v|is)>/.test(rest) ? undefined : xml.slice(0, index) + rest.slice(rest.search(/<\/(\w+:)?sheetData>/));
  }
  return xml;
}

/** A cell that is not empty: its prefix, its attributes and its content. */
const CELL = /<(\w+:|)c(\s[^<>]*)(?<!\/)>((?:[^<]*<(?!\/?(?:\w+:)?c[\s>]))*[^<]*)<\/\1c>/g;

/**
 * Turns into text an error, a formula that was never calculated, and a number whose format adds to it. Drops the cells beyond the last
 * column that is read.
 */
export function withCellsAsShown(xml: string, { formats, isUncalculated }: Book): string {
  return xml.replace(CELL, (cell, prefix: string, attributes: string, content: string) => {
    const [reference, type] = [attribute(attributes, "r"), attribute(attributes, "t") || "n"];
    if (columnIndex(reference.replace(/\d+/, "")) >= MOST_COLUMNS) return "";
    const asText = (text: string): string =>
      `<${prefix}c${reference && ` r="${reference}"`} t="str"><${prefix}v>${text}</${prefix}v></${prefix}c>`;
    const value = /<(?:\w+:)?v>([^<]+)/.exec(content)?.[1];
    const lacksResult = value === undefined ? type !== "str" : value === "0" && isUncalculated;
    if (type === "e") return asText(value ?? "#ERROR!");
    if (lacksResult && /<(\w+:)?f[\s>]/.test(content)) return asText("#FORMULA!");
    const format = type === "n" && value !== undefined && formats[Number(attribute(attributes, "s"))];
    const shown = format ? shownAs(asDisplayed(Number(value)), format) : undefined;
    return shown === undefined ? cell : asText(escaped(shown));
  });
}

/** A spreadsheet shows 15 digits, and stores 0.1 × 3 as 0.30000000000000004. */
export const asDisplayed = (value: number): number => Number(value.toPrecision(15));
