import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { constants, deflateRawSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import type { ImportOptions } from "../../src/maps/import/contract";
import { importFile } from "../../src/maps/import/register-list";
import { sheetXml, workbook } from "../support/workbook";

const HOLDING: ImportOptions = { table: "holding", numbering: "offset" };

const HEADINGS = ["Name", "Address", "Type", "Scale"];
const LIST = [HEADINGS, ["a", 1, "word", 0.30000000000000004]];
const messagesOf = ({ problems }: Awaited<ReturnType<typeof importFile>>) =>
  problems.map(({ line, message }) => `${line} ${message.render()}`).join("\n");

describe("importing a workbook", () => {
  it("reads one that LibreOffice saved, with a cover, a title, merged cells and a formula", async () => {
    const options: ImportOptions = {
      columns: { 5: "scale" },
      words: { type: { s8: "int16" } },
      scaleMeans: "divide",
      numbering: "reference",
    };
    const { points, lines } = await importFile(readFileSync(join(__dirname, "../support/heat-pump.xlsx")), options);
    assert.deepEqual(lines, [4, 5, 6, 7, 8]);
    assert.deepEqual(
      points.map(({ name, table, start, dataType, scale = 1 }) => `${name} ${table} ${start} ${dataType} ${scale}`),
      [
        "Aanvoer input 0 int16 0.1",
        "Buiten input 1 int16 0.1",
        "Energie input 2 uint32 0.001",
        "Correctie holding 0 int16 0.5",
        "Stand holding 1 uint16 1",
      ],
    );
  });

  it("takes the first sheet with a list, or the one that is named, and a table from its name", async () => {
    const file = workbook({
      Changes: sheetXml([
        ["Name", "Type"],
        ["first", 1],
      ]),
      Main: sheetXml(LIST),
      "Input registers": sheetXml(LIST),
    });
    const first = await importFile(file, HOLDING);
    assert.deepEqual([first.sheets, first.sheet, first.points[0].scale], [["Changes", "Main", "Input registers"], "Main", 0.3]);
    assert.equal((await importFile(file, { numbering: "offset", sheet: "Input registers" })).points[0].table, "input");
    await assert.rejects(importFile(file, { sheet: "main" }), { code: "BAD_INPUT", message: /no sheet "main". It has \["Changes"/ });
  });

  it("takes no error, and no formula without its result, for an empty scale", async () => {
    const scales = [
      '< t="e"><f>A0</f><v>#REF!</v>',
      "<><f>1/10</f><v></v>",
      "<><f>1/10</f><v>0.1</v>",
      '< t="str"><f>""</f><v></v>',
      "<><f>1/10</f><v>0</v>",
    ];
    const imported = await importFile(
      workbook({ a: sheetXml([HEADINGS, ...scales.map((scale, n) => [`p${n}`, n, "word", scale])]) }),
      HOLDING,
    );
    assert.deepEqual(
      imported.points.map(({ name, scale }) => `${name} ${scale}`),
      ["p2 0.1", "p3 undefined"],
    );
    assert.match(
      messagesOf(imported),
      /^2 Left out: Scale is "#REF!".*\n3 Left out: Scale is "#FORMULA!".*\n6 Left out: Scale is "#FORMULA!"/,
    );
  });

  it("reads a number as its format shows it, but does not round it", async () => {
    const cells: [format: string, address: number][] = [
      ['"0x"0000', 10],
      ["0\\x0000", 11],
      ['0000"H"', 12],
      ["#,##0_);[Red](#,##0)", 1000],
      ["0.00E+00", 1000],
    ];
    const rows = cells.map(([, address], n) => [`p${n}`, `< s="${n + 1}"><v>${address}</v>`, "word", '< s="6"><v>0.125</v>']);
    const imported = await importFile(workbook({ a: sheetXml([HEADINGS, ...rows]) }, [...cells.map(([format]) => format), "0.0"]), HOLDING);
    assert.deepEqual(
      imported.points.map(({ start, scale }) => `${start} ${scale}`),
      ["16 0.125", "17 0.125", "18 0.125", "1000 0.125"],
    );
    assert.match(messagesOf(imported), /^6 Left out: Address is "1e\+3"/);
  });

  it("keeps the digits that a format puts before a reference", async () => {
    const rows = [HEADINGS, ["a", '< s="1"><v>2</v>', "word"], ["b", '< s="2"><v>3</v>', "bool"]];
    const { points } = await importFile(workbook({ a: sheetXml(rows) }, ['"3"0000', "00000"]), { numbering: "reference" });
    assert.deepEqual(
      points.map(({ table, start }) => `${table} ${start}`),
      ["input 1", "coil 2"],
    );
  });

  it("passes over a hidden sheet, and questions a hidden row", async () => {
    const hiding = sheetXml([...LIST, ["b", 2, "word"]]).replace('<row r="3"', '$& hidden="1"');
    const imported = await importFile(workbook({ Old: sheetXml(LIST), New: hiding }), HOLDING);
    assert.deepEqual([imported.sheet, imported.problems.map(({ point }) => point)], ["New", [1]]);
    assert.match(messagesOf(imported), /^3 Check: the workbook hides this row/);
  });

  it("makes one point of a name and a type that are merged over two registers", async () => {
    const imported = await importFile(workbook({ a: sheetXml([HEADINGS, ["E", 1, "dword"], ["", 2]], "", ["A2:A3", "C2:C3"]) }), HOLDING);
    assert.deepEqual([imported.points.length, messagesOf(imported)], [1, "3 Left out: it is the rest of the row above"]);
  });

  it("passes over formatted rows and stray cells far out, but refuses a sheet with too many lines", async () => {
    const formatted = '<row r="3"><c r="XFD3"><v>1</v></c></row><row r="1048576"><c r="A1048576" s="0"/></row>';
    assert.equal((await importFile(workbook({ a: sheetXml(LIST, formatted) }), HOLDING)).points.length, 1);
    const long = workbook({ a: sheetXml(LIST, '<row r="1048576"><c r="A1048576"><v>1</v></c></row>') });
    await assert.rejects(importFile(long, HOLDING), { message: /more than 20000 lines/ });
  });

  it("refuses one that unpacks to 1 GB and declares 100 bytes", async () => {
    const megabyte = deflateRawSync(Buffer.alloc(1024 * 1024), { finishFlush: constants.Z_FULL_FLUSH });
    const packed = Buffer.concat([...Array(1024).fill(megabyte), deflateRawSync("")]);
    const file = Buffer.from(zipSync({ "xl/workbook.xml": packed }, { level: 0 }));
    // The local header's method and unpacked size.
    file.writeUInt16LE(8, 8);
    file.writeUInt32LE(100, 22);
    await assert.rejects(importFile(file), { code: "BAD_INPUT", message: /unpacks to more than 50 MB/ });
  });

  it("names the cause for a file that is cut short, or is another kind of archive", async () => {
    await assert.rejects(importFile(workbook({ a: sheetXml(LIST) }).subarray(0, 400)), { code: "BAD_INPUT", message: /cannot be read/ });
    await assert.rejects(importFile(zipSync({ "content.xml": strToU8("<a/>") })), { code: "BAD_INPUT", message: /not an \.xlsx workbook/ });
  });
});
