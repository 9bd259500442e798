// The smallest .xlsx files that a reader takes.
import { strToU8, zipSync } from "fflate";

/** A cell that starts with `<` is its XML after the reference. */
export function sheetXml(rows: (string | number)[][], rest = "", merges: string[] = []): string {
  const cell = (value: string | number, reference: string) =>
    typeof value === "number"
      ? `<c r="${reference}"><v>${value}</v></c>`
      : value.startsWith("<")
        ? `<c r="${reference}"${value.slice(1)}</c>`
        : `<c r="${reference}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const data = rows.map(
    (row, index) => `<row r="${index + 1}">${row.map((value, at) => cell(value, `${"ABCDEF"[at]}${index + 1}`)).join("")}</row>`,
  );
  const merged = merges.map((ref) => `<mergeCell ref="${ref}"/>`).join("");
  return `<worksheet><sheetData>${data.join("")}${rest}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
}

/** A sheet whose name starts with "Old" is hidden. The cell style `n` has the format `formats[n - 1]`. */
export function workbook(sheets: Record<string, string>, formats: string[] = []): Uint8Array {
  const codes = formats.map((code, n) => `<numFmt numFmtId="${164 + n}" formatCode="${code.replaceAll('"', "&quot;")}"/>`);
  const styles = formats.map((_, n) => `<xf numFmtId="${164 + n}"/>`);
  const names = Object.keys(sheets);
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
  const files = {
    "xl/workbook.xml": `<workbook><sheets>${names.map((name, n) => `<sheet name="${name}" state="${name.startsWith("Old") ? "hidden" : "visible"}" r:id="r${n}"/>`).join("")}</sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, n) => `<Relationship Id="r${n}" Type="${type}" Target="s${n}.xml"/>`).join("")}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts>${codes.join("")}</numFmts><cellXfs><xf numFmtId="0"/>${styles.join("")}</cellXfs></styleSheet>`,
    ...Object.fromEntries(names.map((name, n) => [`xl/s${n}.xml`, sheets[name]])),
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([path, xml]) => [path, strToU8(xml)])));
}
