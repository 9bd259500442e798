// What the workbook reader passes over in a sheet, although it bears on the values: merged cells, errors, and formulas with no result.
// Each of them would look like an empty cell, and an empty scale is the scale 1.
import { MOST_COLUMNS, MOST_LINES } from "../contract";

/** Cells that are merged down one column. */
export interface Merge {
  /** From 0. */
  readonly column: number;
  readonly firstLine: number;
  readonly lastLine: number;
}

const columnIndex = (letters: string): number => [...letters].reduce((index, letter) => 26 * index + letter.charCodeAt(0) - 64, 0) - 1;
const attribute = (tag: string, name: string): string => new RegExp(`\\s${name}=["']([^"']*)`).exec(tag)?.[1] ?? "";
const tagsIn = (xml: string, name: string): string[] => xml.match(new RegExp(`<(\\w+:)?${name}\\s[^<>]*`, "g")) ?? [];

/** The path of each sheet's file, in the order of the tabs. */
export function sheetPaths(files: ReadonlyMap<string, string>): string[] {
  const links = tagsIn(files.get("xl/_rels/workbook.xml.rels") ?? "", "Relationship");
  const targets = new Map(links.map((tag) => [attribute(tag, "Id"), attribute(tag, "Target")]));
  return tagsIn(files.get("xl/workbook.xml") ?? "", "sheet").map((tag) => {
    const target = targets.get(attribute(tag, "\\w+:id")) ?? "";
    return target.startsWith("/") ? target.slice(1) : `xl/${target}`;
  });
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

/** Turns an error, and a formula that was never calculated, into text. Drops the cells beyond the last column that is read. */
export function withGapsShown(xml: string): string {
  return xml.replace(CELL, (cell, prefix: string, attributes: string, content: string) => {
    const [reference, type] = [attribute(attributes, "r"), attribute(attributes, "t")];
    if (columnIndex(reference.replace(/\d+/, "")) >= MOST_COLUMNS) return "";
    const value = /<(?:\w+:)?v>([^<]+)/.exec(content)?.[1];
    const lacksResult = value === undefined && type !== "str" && /<(\w+:)?f[\s>]/.test(content);
    if (type !== "e" && !lacksResult) return cell;
    return `<${prefix}c r="${reference}" t="str"><${prefix}v>${value ?? "#FORMULA!"}</${prefix}v></${prefix}c>`;
  });
}
