import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import express from "express";
import type { NodeAPI } from "node-red";
// Each request starts a thread, which loads the build much sooner than it compiles the source.
import { addRoutes } from "../../dist/panel/routes";

const base64 = (text: string) => Buffer.from(text).toString("base64");
const LIST = "name,address,type\nP,40002,word\nQ,40003,\n";

describe("the route that imports a register list", () => {
  let server: Server;
  const asked = new Set<string>();

  before(async () => {
    // Node-RED's default apiMaxLength.
    const httpAdmin = express().use(express.json({ limit: "5mb" }));
    const needsPermission =
      (permission: string): express.RequestHandler =>
      (_request, _response, next) => (asked.add(permission), next());
    addRoutes({ httpAdmin, auth: { needsPermission } } as unknown as NodeAPI);
    await once((server = httpAdmin.listen(0, "127.0.0.1")), "listening");
  });
  after(() => server.close().closeAllConnections());

  async function post(body: object, query = "") {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/dcon/maps/import${query}`;
    const response = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });
    assert.equal(response.status, 200);
    return JSON.parse(await response.text());
  }

  it("gives a reader the points and problems of a file of 1 MB", async () => {
    assert.deepEqual(await post({ file: base64(LIST.padEnd(1024 * 1024, "\n")), table: "holding", numbering: "reference" }), {
      value: {
        points: [{ name: "P", table: "holding", start: 1, dataType: "uint16" }],
        problems: [{ line: 3, message: "Left out: it has no type" }],
        columns: ["name", "address", "type"].map((role, index) => ({ number: index + 1, heading: role, role })),
        samples: [["P", "Q"], ["40002", "40003"], ["word"]],
        unused: [],
        headingLine: 1,
        lines: [2],
        unknownWords: [{ kind: "type", word: "", line: 3, rows: 1 }],
      },
    });
    assert.deepEqual([...asked], ["dcon.read"]);
  });

  it("says what it needs, in the editor's language", async () => {
    const { error } = await post({ file: base64(LIST), table: "holding" }, "?lang=zh-CN");
    assert.deepEqual([error.code, error.needs], ["BAD_INPUT", ["numbering"]]);
    assert.match(error.message, /请指定 numbering/);
  });

  it("multiplies by an unclear scale and says so, until scaleMeans is given", async () => {
    const request = { file: base64("Name,Address,Type,Scalefactor\nBattery,840,uint16,10"), table: "holding", numbering: "offset" };
    const { value: open } = await post(request, "?lang=zh-CN");
    assert.deepEqual([open.points[0].scale, open.problems.length, open.problems[0].point], [10, 1, 0]);
    assert.match(open.problems[0].message, /^请核对.*scaleMeans/);
    const { value: settled } = await post({ ...request, scaleMeans: "divide" });
    assert.deepEqual([settled.points[0].scale, settled.problems], [0.1, []]);
  });

  it("reads a list on another thread, while the event loop turns", async () => {
    const rows = Array.from({ length: 2000 }, (_, index) => `p${index},${index},word`);
    let turns = 0;
    let turnsWithThread: number | undefined;
    const turn = (): void => void (turns++, (next = setImmediate(turn)));
    let next = setImmediate(turn);
    process.once("worker", (worker) => {
      const atStart = turns;
      worker.once("message", (answer) => (turnsWithThread = answer.includes("p1999") ? turns - atStart : 0));
    });
    const { value } = await post({ file: base64(`name,address,type\n${rows.join("\n")}`), table: "holding", numbering: "offset" });
    clearImmediate(next);
    assert.equal(value.points.length, 2000);
    assert.ok(turnsWithThread! > 1, `${turnsWithThread} turns`);
  });

  it("reads a workbook, and with a refusal gives the sheets and columns by which to put it right", async () => {
    const file = readFileSync(join(__dirname, "../support/heat-pump.xlsx"), "base64");
    const { error } = await post({ file });
    assert.deepEqual([error.sheets, error.sheet, error.headingLine, error.columns.length], [["Voorblad", "Registers"], "Registers", 3, 7]);
    const answers = { columns: { 5: "scale" }, words: { type: { s8: "int16" } }, scaleMeans: "divide", numbering: "reference" };
    const { value } = await post({ file, ...answers });
    assert.deepEqual(value.points[0], { name: "Aanvoer", table: "input", start: 0, dataType: "int16", scale: 0.1, unit: "°C" });
  });

  it("gives each of several requests at once its own answer", async () => {
    const lists = ["A", "B", "C"].map((name) => base64(`name,address,type\n${name},0x1,word`));
    const answers = await Promise.all(lists.map((file) => post({ file, table: "input" })));
    assert.deepEqual(
      answers.map(({ value }) => value.points[0].name),
      ["A", "B", "C"],
    );
  });

  it("refuses a wrong request", async () => {
    const WRONG: [object, RegExp][] = [
      [{}, /an object with any of file/],
      [{ file: LIST }, /base64/],
      [{ file: base64(LIST.padEnd(2_000_000)) }, /larger than 1 MB/],
      [{ file: base64(LIST), table: "registers" }, /table is "registers"/],
      [{ file: base64(LIST), scaleMeans: "times" }, /scaleMeans is "times", but must be one of multiply, divide, power-of-ten/],
      [{ file: base64(LIST), columns: { 0: "name" } }, /columns.0 is "0", but must be a whole number from 1/],
      [{ file: base64(LIST), columns: { 2: "adress" } }, /columns.2 is "adress", but must be one of name, address/],
      [{ file: base64(LIST), words: { type: { s8: "int" } } }, /words.type.s8 is "int", but must be a type/],
      [{ file: base64(LIST), words: { unit: {} } }, /words is "unit", but must be one of type, table/],
      [{ file: base64(LIST), headingLine: -1 }, /headingLine is -1/],
      [{ file: "/w==", encoding: "UTF-8" }, /not text in the encoding utf-8/],
    ];
    for (const [body, message] of WRONG) {
      const { error } = await post(body);
      assert.equal(error.code, "BAD_INPUT");
      assert.match(error.message, message);
    }
  });
});
