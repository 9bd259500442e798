import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog, inspect, nodesOn } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";

const DEVICES = [
  { name: "pump", address: 1, model: "LM-7060" },
  { name: "heater", address: "${HEATER}", model: "LM-7060" },
  { name: "meter", address: 5, model: "map:meter" },
  { name: "level", address: 16, model: "LM-7018", timeout: 800, baudRate: 4800 },
  { name: "spare", address: 9, fitted: false },
];
const write = (id: string, address: unknown, bus = "bus") => ({ id, type: "dcon-dio-write", bus, address, channel: 0 });
const property = (name: string, value: string, type = "str") => ({ name, type, value });
const FLOWS = [
  { id: "tab", type: "tab", label: "tab" },
  { id: "globals", type: "global-config", env: [property("HEATER", "2")] },
  { id: "sub", type: "subflow", name: "sub", in: [], out: [], env: [property("BUS", "bus", "dcon-bus"), property("DEVICE", "pump")] },
  { id: "bus", type: "dcon-bus", transport: "simulator", modules: [{ address: 7, model: "map:simulated" }], devices: DEVICES },
  { id: "second", type: "dcon-bus", transport: "simulator", devices: [DEVICES[0]] },
  { id: "meter", type: "dcon-modbus-map", name: "Main meter", points: ["volts", "amps"].map((name, start) => ({ name, start })) },
  { id: "simulated", type: "dcon-modbus-map", points: [{ name: "a", start: 0 }] },
  { id: "scoped", type: "dcon-modbus-map", z: "tab", name: "Scoped", points: [{ name: "a", start: 0 }] },
  ...onTab("sub", [write("inSubflow", "pump"), write("byProperty", "${DEVICE}", "${BUS}")]),
  ...onTab("tab", [
    write("pump", "pump"),
    write("heater", "heater"),
    write("numbered", 1),
    write("elsewhere", "pump", "second"),
    { id: "points", type: "dcon-modbus-points", bus: "bus", address: "meter", names: ["amps"] },
    { id: "instance", type: "subflow:sub" },
    { id: "secondInstance", type: "subflow:sub", env: [property("BUS", "second", "conf-type")] },
  ]),
];

describe("a bus's list of devices, in a real editor", () => {
  let red: NodeRed, browser: Browser, editor: Editor, page: Page;
  const { add, edit, saved } = nodesOn(() => page, { bus: "bus" });

  before(async () => {
    [red, browser] = await Promise.all([NodeRed.start({ flows: FLOWS }), launchBrowser()]);
    ({ page } = editor = await openEditor(browser, red.url, { viewport: { width: 1280, height: 720 } }));
  });
  afterEach(() => assert.deepEqual(editor.errors, []));
  after(() => Promise.all([browser?.close(), red?.stop()]));

  const cell = (index: number, column: string, tag = "") => page.locator(`[data-index="${index}"] ${tag}[data-column="${column}"]`);
  const savedField = async (id: string, field: string) => (await inspect(page, id)).saved[field];
  const problems = async (id: string) => (await inspect(page, id)).problems.join();
  const invoke = (action: string) => page.evaluate(`RED.actions.invoke("core:${action}")`);
  const usersOf = (id: string) => page.evaluate(`RED.nodes.node("${id}").users.map(({ id }) => id)`);
  const isValid = (id: string) => page.evaluate(`RED.nodes.node("${id}").valid`);
  const dismiss = (hasText: string) => page.locator(".red-ui-notification", { hasText }).click();

  it("has nodes and subflows follow a swap and a rename, in one undo step, though another row is bad", async () => {
    const addresses = async () => [
      ...(await Promise.all(["pump", "heater", "inSubflow", "points", "numbered", "elsewhere"].map((id) => savedField(id, "address")))),
      ...(await Promise.all(["instance", "secondInstance"].map(async (id) => (await savedField(id, "env"))?.at(-1)?.value))),
    ];
    const BEFORE = ["pump", "heater", "pump", "meter", 1, "pump", undefined, "second"];
    const AFTER = ["heater", "pump", "heater", "mains", 1, "pump", "heater", "second"];
    const dialog = await Dialog.open(page, "bus");
    for (const [index, name] of ["heater", "pump", "mains", "level", ""].entries()) await cell(index, "name").fill(name);
    await dialog.close();
    await dismiss("other devices: heater, pump");
    assert.deepEqual([await addresses(), await isValid("bus"), await isValid("points")], [AFTER, false, true]);
    for (const [action, wanted, first] of [
      ["undo", BEFORE, "pump"],
      ["redo", AFTER, "heater"],
      ["undo", BEFORE, "pump"],
    ] as const) {
      await invoke(action);
      assert.deepEqual([await addresses(), (await savedField("bus", "devices"))[0].name, await isValid("points")], [wanted, first, true]);
    }
    assert.equal(await page.evaluate("RED.nodes.dirty()"), false);
  });

  it("follows no node to a name that is an address, and catches up when it is put right", async () => {
    for (const [name, address] of [
      ["12", "pump"],
      ["well", "well"],
      ["pump", "pump"],
    ]) {
      const dialog = await Dialog.open(page, "bus");
      await cell(0, "name").fill(name);
      await dialog.close();
      assert.equal(await savedField("pump", "address"), address);
    }
  });

  it("asks a module by its name, also where a variable gives its address", async () => {
    await new Canvas(page, red).deploy();
    const dialog = await edit("watchdog", { address: "heater", mode: "manual" });
    await dialog.form.locator(".dcon-safe-values", { hasText: "RL1 off" }).waitFor();
    await dialog.close("cancel");
  });

  it("has a node's open dialog follow, and points out a deleted device that nodes use", async () => {
    const node = await Dialog.open(page, "pump");
    await page.click("#node-input-btn-bus-edit");
    const bus = new Dialog(page, "bus", true);
    await bus.ready();
    await cell(0, "name").fill("well");
    for (const index of [4, 2]) await cell(index, "delete").click();
    assert.match(await bus.row("devices").locator(".dcon-doubt").innerText(), /deleted devices: meter\./);
    await bus.close();
    await dismiss("deleted devices: meter");
    assert.equal(await node.field("address").inputValue(), "well");
    await node.close("cancel");
    assert.deepEqual([await savedField("pump", "address"), await isValid("points"), await usersOf("meter")], ["well", false, []]);
    await invoke("undo");
    assert.deepEqual([await savedField("pump", "address"), await isValid("points"), await usersOf("meter")], ["pump", true, ["bus"]]);
  });

  it("edits a row and its folded settings, takes variables, and points out a bad row by its key", async () => {
    const dialog = await edit("bus", { transport: "tcp", host: "127.0.0.1", port: 1, d: true });
    const problem = () => dialog.form.locator(".dcon-devices .dcon-caption").innerText();
    await dialog.form.locator('[data-action="add"]').click();
    assert.match(await problem(), /^Row 1 of the bus's devices: name is not set/);
    await page.keyboard.type("drive");
    await cell(0, "address").fill("${DRIVE}");
    const models = await cell(0, "model", "select").locator("option").allTextContents();
    assert.deepEqual([models.includes("Main meter"), models.includes("Scoped")], [true, false]);
    await cell(0, "model", "select").selectOption({ label: "Another, or a variable…" });
    await cell(0, "model", "input").fill("${MODEL}");
    await cell(0, "more").click();
    await cell(0, "baudRate").fill("4800");
    assert.match(await problem(), /^Row 1 \("drive"\) of the bus's devices: baudRate needs a serial port/);
    assert.equal(await cell(0, "baudRate").getAttribute("aria-invalid"), "true");
    assert.match(await dialog.row("devices").locator(".dcon-remark").innerText(), /row 1, under Baud rate/);
    await cell(0, "baudRate").fill("");
    await cell(0, "checksum", "select").selectOption({ label: "On" });
    await cell(0, "fitted", "input[type=text]").fill("${HAS_DRIVE}");
    await cell(0, "keep").fill('{ "type": "0D" }');
    await cell(0, "pause").fill("200");
    const row = {
      name: "drive",
      address: "${DRIVE}",
      model: "${MODEL}",
      checksum: true,
      fitted: "${HAS_DRIVE}",
      keep: { type: "0D" },
      pause: "200",
    };
    const bus = await saved(dialog);
    assert.deepEqual([bus.devices, "maps" in bus, await problems(dialog.id)], [[row], false, ""]);
  });

  it("shows 512 rows with every button in sight, and finds a repeated name", async () => {
    const devices = Array.from({ length: 512 }, (_, index) => ({ name: `unit ${index % 511}`, address: index % 256, fitted: index < 256 }));
    const dialog = await edit("bus", { transport: "simulator", devices, d: true });
    const button = (await cell(0, "delete").boundingBox())!;
    assert.ok(button.x + button.width < 1280 && (await page.locator("[data-index]").count()) < 30);
    assert.equal(await dialog.form.locator('[data-action="add"]').isDisabled(), true);
    await dialog.form.locator('[data-action="onlyWrong"]').check();
    assert.deepEqual(await page.locator("[data-index] .dcon-handle").allInnerTexts(), ["1", "512"]);
    assert.deepEqual((await saved(dialog)).devices, devices);
  });

  it("offers the devices that suit a node, and goes by the row's model", async () => {
    const dialog = await edit("dio-write", { channel: 0, model: "M7244" });
    const offered = await dialog.suggestions("address");
    assert.deepEqual(await offered.allInnerTexts(), [
      "pump · 1 (01h) LM-7060",
      "heater · ${HEATER} LM-7060",
      "spare · 9 (09h) · not fitted",
      "From msg.address",
    ]);
    await offered.first().click();
    assert.equal(await dialog.field("model").locator(":checked").innerText(), "As the bus lists it (LM-7060)");
    assert.ok((await dialog.options("channel")).includes("3 - RL4"));
    await dialog.close();
    assert.deepEqual(
      [(await inspect(page, dialog.id)).label, (await inspect(page, "numbered")).label],
      ["pump write RL1", "pump #1 write RL1"],
    );
  });

  it("marks a node that cannot work on its device", async () => {
    for (const [type, settings, reason] of [
      ["dio-write", { address: "pomp", channel: 0 }, /or the name of one of the bus's devices/],
      ["dio-write", { address: "pump", channel: 4 }, /channel from 0 to 3/],
      ["dio-write", { address: 1, channel: 0, model: "7067" }, /lists this device as another model/],
      ["dio-write", { address: "level", channel: 0 }, /does not work with the LM-7018/],
      ["dio-read", { address: "meter" }, /Modbus unit of no known model/],
      ["modbus-coil", { address: "pump" }, /speaks only Modbus/],
      ["modbus-points", { address: 7 }, /Map: Choose one/],
      ["modbus-points", { address: "meter", names: ["watts"] }, /the map does not have: 1/],
      ["watchdog", { address: "pump", mode: "auto", tripAfter: 1000 }, /row 4 of the bus's devices/],
      ["module", { address: "meter", operation: "verify" }, /^$/],
      ["modbus-request", { address: "meter" }, /^$/],
      ["simulate", { address: "meter" }, /^$/],
    ] as const) {
      assert.match(await problems(await add(type, settings)), reason);
    }
  });

  it("lists the points of a row's map, and follows their renames", async () => {
    const node = await Dialog.open(page, "points");
    assert.match(await node.row("map").locator(".dcon-remark").innerText(), /Main meter/);
    const warned: boolean[] = [];
    for (const map of ["scoped", "meter", "_ADD_"]) {
      await node.field("map").selectOption(map);
      warned.push(await node.form.locator("[data-note=otherMap]").isVisible());
    }
    assert.deepEqual(warned, [true, false, false]);
    await node.field("names").getByLabel("volts").check();
    await node.close();
    const map = await Dialog.open(page, "meter");
    await cell(1, "name").fill("current");
    await map.close();
    assert.deepEqual(
      [await savedField("points", "names"), await savedField("points", "map"), await problems("points")],
      [["current", "volts"], undefined, ""],
    );
  });

  it("marks only the bus and that device's nodes while a listed map is deleted or belongs to one flow", async () => {
    const validity = () => Promise.all(["bus", "points", "pump"].map(isValid));
    const spoilers = [
      () => page.locator(".red-ui-tray-toolbar .leftButton").click(),
      () => page.selectOption("#red-ui-editor-config-scope", "tab").then(() => page.click("#node-config-dialog-ok")),
    ];
    for (const spoil of spoilers) {
      const { form } = await Dialog.open(page, "meter");
      await spoil();
      await form.waitFor({ state: "detached" });
      assert.deepEqual(await validity(), [false, false, true]);
      await invoke("undo");
      assert.deepEqual(await validity(), [true, true, true]);
    }
  });

  it("exports the maps of devices and simulated modules, and re-points them in a copy", async () => {
    assert.deepEqual([await usersOf("meter"), await usersOf("simulated")], [["bus"], ["bus"]]);
    const exported = await page.evaluate<{ id: string }[]>(
      'JSON.parse(JSON.stringify(RED.nodes.createExportableNodeSet([RED.nodes.node("pump")])))',
    );
    assert.deepEqual(
      exported.map(({ id }) => id),
      ["pump", "bus", "meter", "simulated"],
    );
    const asCopies = [JSON.stringify(exported), { importMap: Object.fromEntries(exported.map(({ id }) => [id, "copy"])) }];
    // As in another editor, which has none of these nodes.
    const pasted = [
      JSON.stringify(exported).replace(/("id":"|"bus":"|map:|"maps":\["|,"(?=simulated"))/g, "$1far-"),
      { generateIds: true },
    ];
    for (const [json, options] of [asCopies, pasted]) {
      const ids = await page.evaluate<string[]>(`RED.nodes.import(${json}, ${JSON.stringify(options)}).nodes.map(({ id }) => id)`);
      const [bus, meter, simulated] = ids;
      const { saved, problems } = await inspect(page, bus);
      assert.deepEqual([saved.devices[2].model, saved.modules[0].model, problems], [`map:${meter}`, `map:${simulated}`, []]);
      assert.deepEqual([await usersOf(meter), await usersOf("meter")], [[bus], ["bus"]]);
    }
  });

  it("takes a drive's rest values, checks them against its map, and has them follow a point's rename", async () => {
    const points = [
      { name: "command", start: 0, writable: true, texts: { 0: "stop", 1: "run" } },
      { name: "speed", start: 1, writable: true, min: 10 },
      { name: "amps", start: 2 },
    ];
    const map = await add("modbus-map", { points });
    const dialog = await edit("modbus-points", { address: 20, map, operation: "write" });
    const rest = dialog.row("rest");
    const box = (row: number, column: string) => rest.locator("li").nth(row).locator(`[data-column="${column}"] input`);
    await dialog.field("pulse").fill("3000");
    assert.deepEqual(
      [await dialog.field("offAtStart").isChecked(), await dialog.reason("rest")],
      [true, "Add the points that stop the device, and their values."],
    );
    await rest.locator(".red-ui-editableList-addButton").click();
    for (const [column, offered] of [
      ["command", "speed"],
      ["stop", "run"],
    ].entries()) {
      await rest.locator(".dcon-suggest").nth(column).click();
      const entries = page.locator(".red-ui-popover-panel:visible .red-ui-menu a");
      await entries.first().waitFor();
      assert.deepEqual(await entries.allTextContents(), offered);
      await entries.first().click();
    }
    await rest.locator(".red-ui-editableList-addButton").click();
    await box(1, "point").fill("amps");
    await box(1, "value").fill("0");
    assert.match((await dialog.reason("rest"))!, /^Row 2 needs a writable point/);
    await box(1, "point").fill("speed");
    const { pulse, rest: values, offAtStart } = await saved(dialog);
    assert.deepEqual([pulse, values, offAtStart, await problems(dialog.id)], ["3000", { command: "stop", speed: "0" }, true, ""]);
    const mapDialog = await Dialog.open(page, map);
    await cell(1, "name").fill("setpoint");
    await mapDialog.close();
    assert.deepEqual(await savedField(dialog.id, "rest"), { command: "stop", setpoint: "0" });
  });
});
