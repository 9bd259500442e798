import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { Dialog, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";

const NAME = "=<b>meter";
const DEVICES = [
  { name: "pump", address: 1, model: "LM-7060" },
  { name: NAME, address: 1, model: "map:meter" },
  { name: "tool", address: 9, model: "modbus" },
];
/** Neither node is complete, so no port is opened. */
const FLOWS = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "meter", type: "dcon-modbus-map", points: [{ name: "volts", table: "input", start: 4, scale: 0.1, unit: "V" }] },
  { id: "bus", type: "dcon-bus", transport: "simulator", devices: DEVICES },
  { id: "server", type: "dcon-server" },
  ...onTab("tab", [
    { id: "serve", type: "dcon-serve", server: "server", unit: 1, staleAfter: 10000 },
    { id: "gateway", type: "dcon-gateway", server: "server", bus: "bus" },
  ]),
];

describe("the dialogs for serving", () => {
  let red: NodeRed, browser: Browser, page: Page, errors: string[];

  before(async () => {
    [red, browser] = await Promise.all([NodeRed.start({ flows: FLOWS }), launchBrowser()]);
    ({ page, errors } = await openEditor(browser, red.url));
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(errors, []));

  const listed = (dialog: Dialog) =>
    dialog.form
      .locator(".dcon-registers .dcon-virtual .dcon-cells")
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent).join("|")));

  it("want an allow list for an address that others can reach, and save it as a list", async () => {
    const dialog = await Dialog.open(page, "server");
    assert.deepEqual(await dialog.visible("host", "port", "allow", "path", "baudRate"), ["host", "port", "allow"]);
    await dialog.field("host").fill("0.0.0.0");
    assert.match((await dialog.reason("allow"))!, /list the clients/);
    assert.ok(await dialog.form.getByText("Modbus has no passwords").isVisible());
    await dialog.field("allow").fill("127.0.0.2, 127.0.1.0/24");
    await dialog.close();
    const { saved, problems } = await inspect(page, "server");
    assert.deepEqual([saved.allow, problems ?? []], [["127.0.0.2", "127.0.1.0/24"], []]);
  });

  it("start a served map from the bus's devices, and save its list for the importer", async () => {
    const dialog = await Dialog.open(page, "serve");
    await dialog.form.locator('[data-action="start"]').click();
    await page.getByText("Left out, for want of a model, a map or room: tool.").waitFor();
    assert.ok((await listed(dialog)).includes(`1|${NAME}/volts|Input register (FC 4)|0|30001|float32 ABCD|V|R`));
    const [download] = await Promise.all([page.waitForEvent("download"), dialog.form.locator('[data-action="save"]').click()]);
    const file = readFileSync(await download.path());
    assert.ok(file.includes(`"'${NAME}/volts"`));
    const { value } = await (await red.request("POST", "dcon/maps/import", { file: file.toString("base64") })).json();
    await dialog.close();
    const { saved, problems } = await inspect(page, "serve");
    const places = (points: { name: string; table: string; start: number }[]) =>
      points.map(({ name, table, start }) => `${name} ${table} ${start}`).sort();
    assert.deepEqual([places(value.points), problems ?? []], [places((await inspect(page, String(saved.map))).saved.points), []]);
  });

  it("offer each device read-only under a free unit number, and follow its rename", async () => {
    const dialog = await Dialog.open(page, "gateway");
    assert.match((await dialog.reason("units"))!, /Add the devices/);
    for (let count = 0; count < 3; count++) await dialog.form.locator(".red-ui-editableList-addButton").click();
    await dialog.form.getByLabel("Writable").first().check();
    assert.ok((await listed(dialog)).includes("2|pump/RL1|Coil (FC 1)|0|00001|bool||R/W"));
    assert.ok(await dialog.form.getByText("With the registers of their own manuals: tool.").isVisible());

    const rename = async (bus: Dialog, name: string) => {
      await bus.ready();
      await bus.form.locator('input[data-column="name"]').first().fill(name);
      await bus.close();
    };
    await dialog.form.locator("#node-input-btn-bus-edit").click();
    await rename(new Dialog(page, "bus", true), "well");
    await dialog.field("name").waitFor();
    await dialog.close();
    const rows = (name: string) => [
      [2, name, true],
      [3, NAME, false],
      [9, "tool", false],
    ];
    const saved = async () =>
      (await inspect(page, "gateway")).saved.units.map(({ unit, address, writable }) => [Number(unit), address, writable]);
    assert.deepEqual(await saved(), rows("well"));
    await rename(await Dialog.open(page, "bus"), "sump");
    assert.deepEqual([await saved(), (await inspect(page, "gateway")).problems ?? []], [rows("sump"), []]);
  });
});
