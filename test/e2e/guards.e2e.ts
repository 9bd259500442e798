import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog, nodesOn } from "./support/dialog";
import { NodeRed } from "./support/node-red";

const MODULES = [
  { address: 1, model: "LM-7060" },
  { address: 2, model: "I-7017" },
  { address: 3, model: "M-7017" },
];
const FLOWS = [
  { id: "tab", type: "tab", label: "work" },
  { id: "bus", type: "dcon-bus", transport: "simulator", modules: MODULES },
];
const SAVED_ROW = { channel: 0, inMin: 4, inMax: 20, outMin: 0, outMax: 100, unit: "%" };

describe("the guards in the dialogs", () => {
  let red: NodeRed, browser: Browser, page: Page, errors: string[];

  before(async () => {
    red = await NodeRed.start({ flows: FLOWS });
    browser = await launchBrowser();
    ({ page, errors } = await openEditor(browser, red.url));
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(errors.splice(0), []));

  const { add, edit, saved } = nodesOn(() => page, { bus: "bus" });
  const doubt = (dialog: Dialog, field: string) => dialog.row(field).locator(".dcon-remark").innerText();

  it("a single scaling row follows the node to another channel", async () => {
    const dialog = await edit("analog-read", { address: 2, channel: 0, scale: [SAVED_ROW] });
    for (const channel of ["6", "all", "5"]) await dialog.field("channel").selectOption(channel);
    const { channel, scale } = await saved(dialog);
    assert.deepEqual([channel, (scale as { channel: string }[]).map((row) => row.channel)], ["5", ["5"]]);
  });

  it("several rows stay where they are, and the dialog says that none is for the channel", async () => {
    const dialog = await edit("analog-read", { address: 2, channel: 0, scale: [SAVED_ROW, { ...SAVED_ROW, channel: 1 }] });
    await dialog.field("channel").selectOption("6");
    assert.equal(await doubt(dialog, "scale"), "No row is for channel 6, so its readings are sent unscaled.");
    assert.deepEqual((await saved(dialog)).scale, [SAVED_ROW, { ...SAVED_ROW, channel: 1 }]);
  });

  it("a saved 4–20 row stays as it is, until the offered guard is taken", async () => {
    const volts = { ...SAVED_ROW, channel: 1, inMin: 0, inMax: 10 };
    let dialog = await edit("analog-read", { address: 2, scale: [volts, SAVED_ROW] });
    assert.match(await doubt(dialog, "scale"), /^A broken 4–20 mA loop reads 0 mA/);
    assert.deepEqual((await saved(dialog)).scale, [volts, SAVED_ROW]);
    dialog = await Dialog.open(page, dialog.id);
    const offer = dialog.form.locator("[data-action=guard]");
    await offer.click();
    assert.deepEqual([await offer.isVisible(), await doubt(dialog, "scale")], [false, ""]);
    const guards = ((await saved(dialog)).scale as Record<string, string>[]).map((row) => [row.inUnit, row.validMin, row.validMax]);
    assert.deepEqual(guards, [
      ["", "", ""],
      ["mA", "3.6", "21"],
    ]);
  });

  it("a guard that does not fit its row is pointed out, and crossed limits are refused", async () => {
    const dialog = await edit("analog-read", { address: 2 });
    const cell = (key: string) => dialog.row("scale").locator(`li [data-column=${key}] input`);
    await dialog.row("scale").locator(".red-ui-editableList-addButton").click();
    await cell("inMin").fill("0");
    assert.match(await doubt(dialog, "scale"), /outside the valid signal/);
    await cell("validMin").fill("22");
    assert.match((await dialog.reason("scale")) ?? "", /from a lower number to a higher one/);
    await dialog.close("cancel");
  });

  for (const [address, model] of [
    [2, "auto"],
    [3, "M-7017"],
  ] as const) {
    it(`the range of a deployed input is shown, with the model ${model}`, async () => {
      const dialog = await edit("analog-read", { address, model, channel: 0 });
      const range = dialog.form.locator(".dcon-input-range");
      await range.filter({ hasText: /^±10 V$/ }).waitFor();
      await dialog.row("scale").locator(".red-ui-editableList-addButton").click();
      assert.match(await range.innerText(), /AI0 gives no value, as its scale is for mA/);
      await dialog.field("address").fill("9");
      await range.filter({ hasText: /^Not known: the module could not be read/ }).waitFor();
      await dialog.close("cancel");
    });
  }

  it("Off at start is ticked when a pulse is first set, unless the user clears it", async () => {
    let dialog = await edit("dio-write", { address: 1, channel: 0 });
    await dialog.field("pulse").fill("500");
    assert.equal((await saved(dialog)).offAtStart, true);

    dialog = await edit("dio-write", { address: 1, channel: 0 });
    await dialog.field("pulse").fill("500");
    await dialog.field("offAtStart").uncheck();
    await dialog.field("pulse").fill("600");
    assert.notEqual((await saved(dialog)).offAtStart, true);
  });

  it("Off at start is not ticked for a saved pulse, nor where the message names the output", async () => {
    for (const settings of [{ pulse: 100 }, { channel: "msg" }]) {
      const dialog = await edit("dio-write", { address: 1, channel: 0, ...settings });
      await dialog.field("pulse").fill("500");
      assert.notEqual((await saved(dialog)).offAtStart, true);
    }
  });

  it("a new map starts with Offs first, and a saved one stays without", async () => {
    await page.evaluate(`RED.editor.editConfig("", "dcon-modbus-map", "_ADD_")`);
    let dialog = new Dialog(page, "", true);
    await dialog.ready();
    assert.equal(await dialog.field("offsFirst").isChecked(), true);
    await dialog.close("cancel");
    await page.evaluate(`void RED.nodes.import([{ id: "map", type: "dcon-modbus-map", points: [] }])`);
    dialog = await Dialog.open(page, "map");
    assert.equal(await dialog.field("offsFirst").isChecked(), false);
    await dialog.close("cancel");
  });

  it("a heartbeat with Auto reset that is fed after its module's write is warned of", async () => {
    const write = await add("dio-write", { address: 1, channel: 0 });
    const dog = await add("watchdog", { address: 1, mode: "heartbeat" });
    await new Canvas(page, red).wire(write, dog);
    const dialog = await Dialog.open(page, dog);
    assert.equal(await doubt(dialog, "autoReset"), "");
    await dialog.field("autoReset").check();
    assert.match(await doubt(dialog, "autoReset"), /a trip would never end/);
    await dialog.close("cancel");
  });
});
