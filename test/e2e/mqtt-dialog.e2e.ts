import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { Broker, Observer } from "./support/broker";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog, importNode, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { useScratch } from "./support/scratch";
import { until } from "./support/until";

const LEVEL = { channel: 0, inMin: 4, inMax: 20, outMin: 0, outMax: 6, unit: "m", inUnit: "mA", validMin: 3.6, validMax: 21 };
const DRIVE = [
  { name: "speed", start: 0, unit: "Hz", writable: true },
  { name: "ramp", start: 1, writable: true },
  { name: "status", start: 2 },
  { name: "<b>l/min</b>", start: 3 },
];
const DEVICES = [
  { name: "drive", address: 5, model: "map:map" },
  { name: "pump", address: 1, model: "LM-7060" },
  { name: "tank", address: 2, model: "I-7017", keep: { type: "0D" } },
];
const FLOWS = [
  { id: "tab", type: "tab", label: "tab" },
  { id: "map", type: "dcon-modbus-map", points: DRIVE },
  { id: "bus", type: "dcon-bus", transport: "simulator", modules: [], devices: DEVICES },
  ...onTab("tab", [{ id: "level", type: "dcon-analog-read", bus: "bus", address: "tank", channel: 0, scale: [LEVEL], x: 140, y: 40 }]),
];

// Each test goes on from the one before, as a user does.
describe("the MQTT node, in a real editor", function () {
  this.bail(true);
  const scratch = useScratch();
  let red: NodeRed, browser: Browser, editor: Editor, page: Page, broker: Broker, observer: Observer, id: string;

  before(async () => {
    broker = new Broker(scratch("broker"));
    [red, browser] = await Promise.all([NodeRed.start({ flows: FLOWS }), launchBrowser(), broker.start()]);
    observer = await Observer.connect(broker.url);
    ({ page } = editor = await openEditor(browser, red.url, { viewport: { width: 1400, height: 1000 } }));
  });
  afterEach(() => assert.deepEqual(editor.errors, []));
  after(() => Promise.all([browser?.close(), red?.stop(), observer?.client.endAsync(true), broker?.stop()]));

  const cell = (key: string, field: string) => page.locator(`.dcon-topics [data-key="${key}"] [data-field="${field}"]`);
  const saved = async (of = id) => (await inspect(page, of)).saved;
  const types = () =>
    page.evaluate<string[]>(
      "RED.nodes.createCompleteNodeSet().map(({ type }) => type).filter((type) => /^(mqtt|status)/.test(type)).sort()",
    );
  const brokerId = () => page.evaluate<string>("RED.nodes.filterNodes({ type: 'mqtt out' })[0].broker");
  const invoke = (action: string) => page.evaluate(`RED.actions.invoke("core:${action}")`);

  it("is set up and joined to a broker with no typing but names, and then obeys what was ticked", async () => {
    const canvas = new Canvas(page, red);
    id = await canvas.drag("dcon-mqtt", 620, 260);
    const dialog = await Dialog.open(page, id);
    const connect = dialog.form.locator("[data-action=connect]");
    assert.ok(await connect.isDisabled());
    await dialog.field("topic").fill("plant/box1");
    assert.equal(await page.locator(".dcon-topics .dcon-wrong").getAttribute("data-key"), "drive/status");
    assert.equal(await cell("drive/<b>l/min</b>", "labels").getAttribute("placeholder"), "<b>l_min<_b>");
    await cell("drive/status", "labels").pressSequentially("state");
    await cell("drive/speed", "writable").check();
    await cell("drive", "intervals").fill("5000");
    await dialog.form.locator("[data-action=filter]").fill("pump");
    await cell("pump/RL1", "writable").check();
    await cell("pump/RL1", "labels").fill("well");
    await cell("pump/IN1", "omit").uncheck();
    assert.equal(await cell("pump/IN2", "writable").count(), 0);
    assert.match(await dialog.row("scale").locator(".dcon-doubt").innerText(), /scales tank\/AI0, but it is published unscaled/);
    await dialog.row("scale").locator(".red-ui-editableList-addButton").click();
    await dialog.form.locator(".dcon-connect input").fill(`127.0.0.1:${broker.port}`);
    assert.equal(await dialog.form.locator(".dcon-doubt, .dcon-reason").count(), 0);
    await connect.click();
    await dialog.form.waitFor({ state: "detached" });

    const ALL = ["mqtt in", "mqtt out", "mqtt-broker", "status"];
    assert.deepEqual(await until("the nodes", async () => (await types()).length > 0 && types()), ALL);
    await invoke("undo");
    assert.deepEqual([await types(), (await saved()).wires, (await saved()).topic], [[], [[], []], "plant/box1"]);
    await invoke("redo");
    assert.deepEqual(await types(), ALL);
    await canvas.deploy();
    await observer.sees({ "plant/box1/status": "online", "plant/box1/pump/well": "false", "plant/box1/drive/status": "online" });
    await observer.client.publishAsync("plant/box1/pump/well/set", "on");
    await observer.sees({ "plant/box1/pump/well": "true" });
    assert.deepEqual(observer.payloads("plant/box1/pump/IN1"), []);
    const { scale, intervals } = await saved();
    assert.deepEqual(
      [(scale as object[]).map((row) => Object.values(row).join()), intervals],
      [["tank/AI0,4,20,0,6,m,mA,3.6,21"], { drive: "5000" }],
    );
  });

  it("follows a rename of a device and a swap of two points, also in its open dialog", async () => {
    const map = await Dialog.open(page, "map");
    for (const [index, name] of ["ramp", "speed"].entries()) await page.locator(`[data-index="${index}"] [data-column="name"]`).fill(name);
    await map.close();
    await page.locator(".red-ui-notification", { hasText: "ramp" }).click();
    assert.deepEqual((await saved()).writable, ["drive/ramp", "pump/RL1"]);

    const dialog = await Dialog.open(page, id);
    await dialog.form.locator("[data-action=filter]").fill("RL");
    await cell("pump/RL2", "writable").check();
    await page.click("#node-input-btn-bus-edit");
    const bus = new Dialog(page, "bus", true);
    await bus.ready();
    for (const [index, name] of ["inverter", "relays", "cistern"].entries())
      await page.locator(`[data-index="${index}"] [data-column="name"]`).fill(name);
    await bus.close();
    assert.ok(await cell("relays/RL2", "writable").isChecked());
    await dialog.close();
    const { saved: node, problems } = await inspect(page, id);
    assert.deepEqual(
      [node.writable, node.labels, node.omit, node.intervals, (node.scale as { channel: string }[])[0].channel, problems],
      [
        ["inverter/ramp", "relays/RL1", "relays/RL2"],
        { "inverter/status": "state", "relays/RL1": "well" },
        ["relays/IN1"],
        { inverter: "5000" },
        "cistern/AI0",
        [],
      ],
    );
  });

  it("gives the last will to a broker that is there, but offers none that has another's", async () => {
    const brokers = [
      { id: "free", name: "Free" },
      { id: "taken", willTopic: "other/status" },
      { id: "queueing", cleansession: false, clientid: "a" },
    ].map((each) => ({ ...each, type: "mqtt-broker", broker: broker.url }));
    await page.evaluate(`RED.nodes.import(${JSON.stringify(brokers)})`);
    await importNode(page, { id: "second", type: "dcon-mqtt", bus: "bus", topic: "plant/box9" });
    const dialog = await Dialog.open(page, "second");
    assert.deepEqual(await dialog.form.locator(".dcon-connect option").allTextContents(), ["Free", "A new one at"]);
    await dialog.form.locator("[data-action=connect]").click();
    await until("the last will", async () => (await saved("free")).willTopic === "plant/box9/status");
    await dialog.form.waitFor({ state: "detached" });
    await invoke("undo");
    assert.deepEqual([(await saved("free")).willTopic, (await saved("second")).wires], [undefined, [[], []]]);
    await page.evaluate(`${JSON.stringify(["second", ...brokers.map(({ id }) => id)])}.forEach((id) => RED.nodes.remove(id))`);
  });

  it("takes the last will along to another topic, and the broker then gives it", async () => {
    const dialog = await Dialog.open(page, id);
    await dialog.field("topic").fill("plant/box2");
    assert.equal(await dialog.form.locator(".dcon-doubt").count(), 0);
    await dialog.close();
    await invoke("undo");
    assert.deepEqual([(await saved()).topic, (await saved(await brokerId())).willTopic], ["plant/box1", "plant/box1/status"]);
    await invoke("redo");
    await new Canvas(page, red).deploy();
    await observer.sees({ "plant/box1/status": "offline", "plant/box2/status": "online" });
    await page.close();
    await red.stop("SIGKILL");
    await observer.sees({ "plant/box2/status": "offline" });
  });
});
