import assert from "node:assert/strict";
import { join } from "node:path";
import { build } from "esbuild";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { Dialog, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";

const LIST = "Meter\nName;Address;Type;Scale;Unit\n<img src=x>;30001;float;1;V\nTemperature;30003;int16;0,1;°C\nMode;30004;int;;\n";
const MANY = Array.from({ length: 2000 }, (_, start) => ({ name: `point ${start}`, start }));
const FLOWS = [
  { id: "tab", type: "tab", label: "tab" },
  { id: "empty", type: "dcon-modbus-map", numbering: "reference" },
  { id: "small", type: "dcon-modbus-map", points: MANY.slice(0, 1) },
  { id: "large", type: "dcon-modbus-map", points: MANY },
];

describe("a map's dialog, in a real editor", () => {
  let red: NodeRed;
  let browser: Browser;
  let editor: Editor;
  let page: Page;

  before(async () => {
    red = await NodeRed.start({ flows: FLOWS, settings: { httpAdminRoot: "/admin" } });
    browser = await launchBrowser();
  });
  beforeEach(async () => ({ page } = editor = await openEditor(browser, red.url)));
  afterEach(async () => {
    await page.close();
    assert.deepEqual(editor.errors, []);
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));

  const savedPoints = async (id: string) => (await inspect(page, id)).saved.points as object[] | undefined;

  it("imports a list after asking what it leaves open, and saves it in the map's numbering", async () => {
    const dialog = await Dialog.open(page, "empty");
    await page.click('[data-action="import"]');
    await page.setInputFiles(".dcon-import input[type=file]", {
      name: "meter.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(LIST, "latin1"),
    });
    await page.selectOption('[data-question="table"]', "input");
    await page.selectOption('[data-question="numbering"]', "reference");
    assert.match(await page.locator(".dcon-problems:visible").innerText(), /^Line 5\. Left out: Type is "int"/);
    assert.deepEqual(await page.locator('.dcon-preview .dcon-virtual [data-column="wire"]').allTextContents(), ["0", "2"]);
    assert.equal(await dialog.form.locator("img").count(), 0);
    await page.click('[data-action="append"]');
    await dialog.close();
    assert.deepEqual(await savedPoints("empty"), [
      { name: "<img src=x>", table: "input", start: "30001", dataType: "float32", unit: "V" },
      { name: "Temperature", table: "input", start: "30003", dataType: "int16", scale: 0.1, unit: "°C" },
    ]);
  });

  const DIVIDING = "Name,Address,Type,Scalefactor,Unit,Table\nBattery,0x348,uint16,10,V,holding\n";
  const addButton = () => page.locator('[data-action="append"]');
  const scaleQuestion = () => page.locator('[data-question="scaleMeans"]');

  async function paste(list: string): Promise<Dialog> {
    const dialog = await Dialog.open(page, "empty");
    await page.click('[data-action="import"]');
    await page.fill(".dcon-import textarea", list);
    return dialog;
  }

  it("asks what a scale means, with a row worked out each way, and adds the points as answered", async () => {
    const dialog = await paste(DIVIDING);
    await scaleQuestion().waitFor();
    assert.match(await scaleQuestion().innerText(), /Battery · Scalefactor = 10[^]*raw 524 gives 5240 V[^]*raw 524 gives 52\.4 V/);
    assert.deepEqual([await scaleQuestion().locator(":checked").count(), await addButton().isDisabled()], [0, true]);
    await page.getByLabel("It divides").check();
    await addButton().click();
    await dialog.close();
    assert.deepEqual(await savedPoints("empty"), [
      { name: "Battery", table: "holding", start: "40841", dataType: "uint16", scale: 0.1, unit: "V" },
    ]);
  });

  it("asks again when the list changes, and is not saved over an open question", async () => {
    const dialog = await paste(DIVIDING);
    await page.getByLabel("It divides").check();
    await page.waitForSelector('[data-action="append"]:enabled');
    await page.fill(".dcon-import textarea", DIVIDING.replace(",10,", ",100,"));
    await scaleQuestion().getByText("52400").waitFor();
    assert.equal(await scaleQuestion().locator(":checked").count(), 0);
    await page.locator("#node-config-dialog-ok").dispatchEvent("click");
    await page.keyboard.press("Control+Enter");
    assert.match(await page.locator(".dcon-pending").innerText(), /finish or cancel the import/);
    await page.click('[data-action="back"]');
    await dialog.close();
    assert.deepEqual((await savedPoints("empty")) ?? [], []);
  });

  it("adds a pasted list to the map's points when the dialog is saved", async () => {
    const dialog = await Dialog.open(page, "small");
    await page.click('[data-action="import"]');
    await page.fill(".dcon-import textarea", 'Name\tAddress\tType\n"Auto" mode\t00001\tbool\nLevel\t30001\tword');
    await page.selectOption('[data-question="numbering"]', "reference");
    await page.waitForSelector('[data-action="append"]:enabled');
    await dialog.close();
    assert.deepEqual(await savedPoints("small"), [
      MANY[0],
      { name: '"Auto" mode', table: "coil", start: "0" },
      { name: "Level", table: "input", start: "0", dataType: "uint16" },
    ]);
  });

  const REMARKS = "Name,Address,Type,Table,<img src=x>\nLevel,0x1,uint16,input,divide by 100\nMode,0x2,uint16,input,<img src=y>\n";
  for (const [answer, names] of [
    ["skip", ["Mode"]],
    ["take", ["Level", "Mode"]],
  ] as const) {
    it(`shows an unused column, and saves [${names}] if the answer about a row to check is "${answer}"`, async () => {
      const dialog = await paste(REMARKS);
      assert.match(await page.locator(".dcon-unused:visible").innerText(), /<img src=x>\s+divide by 100\s+<img src=y>/);
      assert.match(await page.locator(".dcon-problems").innerText(), /^Line 2\. Check: .*"divide by 100"/);
      assert.deepEqual([await dialog.form.locator("img").count(), await addButton().isDisabled()], [0, true]);
      await page.selectOption('[data-question="checked"]', answer);
      await dialog.close();
      const saved = ((await savedPoints("empty")) ?? []) as { name: string }[];
      assert.deepEqual(
        saved.map(({ name }) => name),
        names,
      );
    });
  }

  it("changes nothing by being opened, and keeps 2,000 points in place through an edit and a new numbering", async () => {
    const before = await inspect(page, "large");
    await (await Dialog.open(page, "large")).close();
    assert.deepEqual(await inspect(page, "large"), { ...before, dirty: false });

    const dialog = await Dialog.open(page, "large");
    assert.ok((await dialog.form.locator("[data-index]").count()) < 50);
    await dialog.field("numbering").selectOption("reference");
    await page.fill('[data-action="filter"]', "point 199");
    await page.click('[data-index="199"] [data-column="unit"]');
    for (const key of ["PageDown", "PageDown", "ArrowUp", "V"]) await page.keyboard.press(key);
    await dialog.close();
    const expected = MANY.map(({ name, start }) => ({ name, start: String(40001 + start), ...(start === 1998 && { unit: "V" }) }));
    assert.deepEqual(await savedPoints("large"), expected);
  });

  it("lets other editor code add a point, as a step that can be undone", async () => {
    const entryPoints = [join(__dirname, "../../nodes/modbus-map/editor/add-point.ts")];
    const { outputFiles } = await build({ entryPoints, bundle: true, write: false, globalName: "maps" });
    await page.addScriptTag({ content: outputFiles[0].text });
    const add = (to: string) => page.evaluate<{ id: string }>(`maps.addPoint(${to}, { name: "P", table: "input", start: 6 })`);
    await add('{ id: "empty" }');
    await add('{ id: "empty" }');
    const { id } = await add('{ newName: "meter" }');
    assert.deepEqual(
      await savedPoints("empty"),
      ["P", "P (2)"].map((name) => ({ name, table: "input", start: "30007" })),
    );
    assert.deepEqual(
      [await savedPoints(id), await page.evaluate("RED.nodes.dirty()")],
      [[{ name: "P", table: "input", start: "6" }], true],
    );
    await page.evaluate("RED.history.pop(), RED.history.pop(), RED.history.pop()");
    assert.deepEqual([await page.evaluate(`!RED.nodes.node("${id}")`), await savedPoints("empty")], [true, undefined]);
    assert.equal((await inspect(page, "empty")).dirty, false);
  });
});
