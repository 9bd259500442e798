import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor, slidesEnded, type Editor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";

const coil = (name: string, start: number) => ({ name, table: "coil", start, writable: true });
const ROWS = ["a", "b", "c", "d"].map((name, index) => ({ name, start: 40001 + index }));
const points = (id: string, map: string, more: object) => ({ id, type: "dcon-modbus-points", bus: "bus", address: 1, map, ...more });
const FLOWS = [
  { id: "tab", type: "tab", label: "tab", disabled: true },
  { id: "locked", type: "tab", label: "locked", disabled: true, locked: true },
  { id: "bus", type: "dcon-bus", transport: "simulator", devices: [{ name: "drive", address: 2, model: "map:motor" }] },
  { id: "motor", type: "dcon-modbus-map", points: [coil("forward", 0), coil("reverse", 1), { name: "speed", start: 0, unit: "Hz" }] },
  { id: "rows", type: "dcon-modbus-map", numbering: "reference", points: ROWS },
  { id: "meter", type: "dcon-modbus-map", numbering: "reference" },
  ...onTab("tab", [
    points("write", "motor", { operation: "write", names: ["forward"] }),
    points("read", "motor", { names: ["speed", "reverse"] }),
    points("other", "rows", { names: ["forward"] }),
    ...["drive", 2, "msg"].map((address) => points(`listed-${address}`, "", { address, operation: "write", names: ["forward"] })),
    points("metering", "meter", {}),
  ]),
  ...onTab("locked", [points("lockedWrite", "motor", { operation: "write", names: ["reverse"] })]),
];

describe("editing a map, in a real editor", () => {
  let red: NodeRed;
  let browser: Browser;
  let editor: Editor;
  let page: Page;

  before(async () => {
    [red, browser] = await Promise.all([NodeRed.start({ flows: FLOWS }), launchBrowser()]);
    ({ page } = editor = await openEditor(browser, red.url, { viewport: { width: 1280, height: 720 } }));
  });
  afterEach(() => assert.deepEqual(editor.errors, []));
  after(() => Promise.all([browser?.close(), red?.stop()]));

  const cell = (index: number, column: string) => page.locator(`[data-index="${index}"] [data-column="${column}"]`);
  const shownNames = () =>
    page.locator('.dcon-edit [data-index] [data-column="name"]').evaluateAll((inputs) => inputs.map((input) => input.value).join(""));
  const savedField = async (id: string, field: string) => (await inspect(page, id)).saved[field];
  const USERS = ["write", "read", "lockedWrite", "other", "listed-drive", "listed-2", "listed-msg"];
  const ticks = () => Promise.all(USERS.map((id) => savedField(id, "names")));
  const invoke = (action: string) => page.evaluate(`RED.actions.invoke("core:${action}")`);

  async function swapAndRename() {
    await cell(0, "name").fill("reverse");
    await cell(1, "name").fill("forward");
    await cell(2, "name").fill("frequency");
  }
  const BEFORE = [["forward"], ["speed", "reverse"], ["reverse"], ["forward"], ["forward"], ["forward"], ["forward"]];
  const AFTER = [["reverse"], ["frequency", "forward"], ["forward"], ["forward"], ["reverse"], ["reverse"], ["reverse"]];

  it("has nodes follow a rename and a swap in one undo step, also on a locked flow or through a listed device, and warns of messages", async () => {
    const dialog = await Dialog.open(page, "motor");
    await swapAndRename();
    assert.match(await dialog.row("points").locator(".dcon-doubt").innerText(), /other writable points: reverse, forward\./);
    await dialog.close();
    assert.deepEqual(await ticks(), AFTER);
    await page.locator(".red-ui-notification", { hasText: "other writable points" }).click();
    const isValid = () => page.evaluate('RED.nodes.node("read").valid && RED.nodes.workspace("locked").locked');
    for (const [action, names, first] of [
      ["undo", BEFORE, "forward"],
      ["redo", AFTER, "reverse"],
      ["undo", BEFORE, "forward"],
    ] as const) {
      await invoke(action);
      assert.deepEqual([await ticks(), (await savedField("motor", "points"))[0].name, await isValid()], [names, first, true]);
    }
    assert.equal(await page.evaluate("RED.nodes.dirty()"), false);
  });

  it("offers a node that has no map the points of its device's, and does not offer to simulate that device again", async () => {
    const node = await Dialog.open(page, "listed-drive");
    assert.match(await node.field("names").innerText(), /reverse\s+coil 1 · writable[^]*Ticked: 1 of 3/);
    await node.field("map").selectOption("motor");
    const simulate = page.getByRole("button", { name: "Simulate it" });
    await node.field("address").fill("3");
    await simulate.waitFor();
    await node.field("address").fill("2");
    await simulate.waitFor({ state: "hidden" });
    await node.close("cancel");
  });

  it("has the open dialog of a node follow too", async () => {
    const node = await Dialog.open(page, "write");
    assert.match(await node.field("names").innerText(), /speed\s+in Hz · holding register 0/);
    await node.field("names").getByLabel("speed").check();
    await page.click("#node-input-btn-map-edit");
    const map = new Dialog(page, "motor", true);
    await map.ready();
    await swapAndRename();
    await map.close();
    await node.field("names").getByLabel("frequency").waitFor();
    await node.close();
    assert.deepEqual(await savedField("write", "names"), ["reverse", "frequency"]);
    await page.locator(".red-ui-notification", { hasText: "other writable points" }).click();
  });

  it("saves ticks that are put back to their old names after a swap", async () => {
    const node = await Dialog.open(page, "read");
    await page.click("#node-input-btn-map-edit");
    const map = new Dialog(page, "motor", true);
    await map.ready();
    await cell(0, "name").fill("forward");
    await cell(1, "name").fill("reverse");
    await map.close();
    // Node-RED tells the node's dialog of the saved map 50 ms after it has begun to slide back in.
    await node.field("names").getByRole("checkbox", { name: "reverse", checked: true }).waitFor();
    await node.field("names").getByLabel("reverse").uncheck();
    await node.field("names").getByLabel("forward").check();
    await node.close();
    assert.deepEqual(await savedField("read", "names"), ["frequency", "forward"]);
    await page.locator(".red-ui-notification", { hasText: "other writable points" }).click();
  });

  it("moves, deletes and undoes rows, with every button in sight at 1280 × 720", async () => {
    const dialog = await Dialog.open(page, "rows");
    const [tray, button] = [await page.locator(".red-ui-tray").boundingBox(), await cell(0, "delete").boundingBox()];
    assert.ok(button!.x + button!.width <= tray!.x + tray!.width);
    const cut = await dialog.form
      .locator(".dcon-edit .dcon-heads > *")
      .evaluateAll((heads) => heads.filter((head) => head.scrollWidth > head.clientWidth).map((head) => head.textContent));
    assert.deepEqual(cut, []);
    await page.locator('[data-index="0"] .dcon-handle').dragTo(cell(2, "name"));
    assert.equal(await shownNames(), "bcad");
    await page.keyboard.press("Alt+ArrowDown");
    await cell(1, "more").click();
    await cell(1, "up").click();
    assert.equal(await shownNames(), "cbda");
    await cell(0, "more").click();
    await cell(1, "delete").dblclick();
    assert.equal(await shownNames(), "cda");
    await page.keyboard.press("Control+z");
    await page.click('[data-action="undo"]');
    assert.equal(await shownNames(), "bcda");
    await page.click('[data-action="redo"]');
    await cell(0, "table").selectOption("input");
    assert.deepEqual([await cell(0, "start").inputValue(), await cell(0, "wire").innerText()], ["30003", "2"]);
    await cell(0, "name").fill("a name that is much too long for its cell");
    assert.equal(await cell(0, "name").getAttribute("title"), "a name that is much too long for its cell");
    await dialog.close();
    assert.deepEqual(
      (await savedField("rows", "points")).map(({ start }) => String(start)),
      ["30003", "40002", "40004", "40001"],
    );
  });

  it("edits the keys in a row's detail, and names what the deploy would refuse", async () => {
    const dialog = await Dialog.open(page, "rows");
    const problem = () => page.locator(".dcon-edit > .dcon-reason").innerText();
    await cell(1, "more").click();
    await cell(1, "exponent").fill("nobody");
    assert.match(await problem(), /^Row 2 .*no such point/);
    await cell(1, "exponent").fill("");
    await cell(1, "texts").fill("0 = stop\nrun");
    assert.match(await problem(), /one line for each value/);
    await cell(1, "texts").fill("0 = stop\n1 = run");
    await cell(1, "bits").fill("8-15");
    assert.equal(await cell(1, "writable").isDisabled(), true);
    await dialog.field("bitWrites").check();
    await cell(1, "writable").check();
    await cell(1, "max").fill("1");
    await cell(2, "more").click();
    await cell(2, "readable").uncheck();
    assert.match((await cell(1, "more").getAttribute("title"))!, /Bits: 8-15\nTexts: 0 = stop, 1 = run/);
    await dialog.close();
    const { saved, problems } = await inspect(page, "rows");
    assert.deepEqual(problems, []);
    assert.deepEqual(saved.points.slice(1, 3), [
      { name: "b", start: 40002, texts: { 0: "stop", 1: "run" }, bits: "8-15", writable: true, max: "1" },
      { name: "d", start: 40004, readable: false },
    ]);
  });

  it("shows a library device, copies a point to replace it, and offers the points to a node", async () => {
    const dialog = await Dialog.open(page, "meter");
    await dialog.field("library").selectOption({ label: "Eastron SDM630 Modbus" });
    const library = dialog.form.locator(".dcon-library");
    assert.match(await library.innerText(), /9600 baud, no parity, 1 stop bit, address 1[^]*word order[^]*29 points: voltage_l1/);
    await library.locator("summary").click();
    await library.locator('[data-name="voltage_l2"]').click();
    assert.equal(await library.locator('[data-name="voltage_l2"]').innerText(), "Replaced by a row below");
    await dialog.close();
    const { saved, label } = await inspect(page, "meter");
    const copy = { name: "voltage_l2", table: "input", start: "30003", dataType: "float32", order: "ABCD", scale: 1, unit: "V" };
    assert.deepEqual([saved.library, saved.points, label], ["eastron-sdm630", [copy], "Eastron SDM630 Modbus"]);

    const node = await Dialog.open(page, "metering");
    assert.match(
      await node.field("names").innerText(),
      /voltage_l1\s+in V · input register 30001\s+voltage_l2\s+in V · input register 30003[^]*\(29\)/,
    );
    await node.field("names").getByLabel("voltage_l3").check();
    await node.close();
    assert.deepEqual((await inspect(page, "metering")).problems, []);
  });

  it("goes from an empty editor to an SDM630's named values in 10 actions or fewer", async () => {
    await page.close();
    await red.deploy([]);
    ({ page } = editor = await openEditor(browser, red.url, { viewport: { width: 1440, height: 900 } }));
    // Counted in the page, so that none is forgotten: each click, double click or drag, and each field that is typed in.
    await page.evaluate(() => {
      const actions = ((window as { actions?: Set<unknown> }).actions = new Set());
      addEventListener("mousedown", (event) => event.isTrusted && event.detail < 2 && actions.add(event), true);
      addEventListener("input", (event) => event.isTrusted && actions.add(event.target), true);
    });
    const canvas = new Canvas(page, red);
    const meter = await canvas.drag("dcon-modbus-points", 400, 200);
    await page.locator(`[id="${meter}"]`).dblclick();
    await new Dialog(page, meter, false).ready();
    await page.getByRole("button", { name: "Built-in device" }).click();
    await slidesEnded(page);
    await page.locator(".red-ui-popover-panel").getByText("Eastron SDM630").click();
    await page.getByRole("button", { name: "Simulate it" }).click();
    await page.click("#node-dialog-ok");
    await page.locator("#dialog-form").waitFor({ state: "detached" });
    const debug = await canvas.drag("debug", 800, 300);
    await page.locator(`[id="${meter}"] .red-ui-flow-port-output`).dragTo(page.locator(`[id="${debug}"] .red-ui-flow-port-input`));
    await canvas.deploy();
    await page.click("#red-ui-tab-debug-link-button");

    await page
      .locator(".red-ui-debug-msg", { hasText: /voltage_l1: 2[23]\d/ })
      .first()
      .waitFor();
    const values = await red.comms.debug<Record<string, number>>(debug);
    assert.deepEqual([Object.keys(values).length, Math.round(values.frequency)], [29, 50]);
    assert.equal(await page.evaluate("actions.size"), 10);
    const map = await inspect(page, String(await savedField(meter, "map")));
    assert.deepEqual([map.saved.bitWrites, map.saved.offsFirst], [true, true]);
  });
});
