import assert from "node:assert/strict";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import type { Keep } from "../../src/modules/devices";
import { startGateway, type Gateway } from "../support/gateway";
import { launchBrowser, openEditor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { NodeRed, type FlowNode } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

/** A folder for pictures of the panel. */
const { SCREENSHOTS } = process.env;
const OFF = [false, false, false, false];
const RL1 = [true, false, false, false];
const RL2 = [false, true, false, false];
const PUMP = { name: "pump", address: "5", model: "LM-7060", keep: { safe: OFF, powerOn: OFF } };
const LEVEL = { name: "level", address: "6", model: "I-7017", keep: { type: "0D" } };

describe("listed devices in the panel", () => {
  let browser: Browser, red: NodeRed, gateway: Gateway, page: Page, errors: string[], panel: Panel;

  const picture = async (name: string) => SCREENSHOTS && page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
  const rows = () => page.evaluate<{ name: string; address: string; model?: string; keep?: Keep }[]>("RED.nodes.node('line').devices");
  const flowNodes = () => page.evaluate<FlowNode[]>("RED.nodes.createCompleteNodeSet().filter((node) => node.bus)");
  const press = (address: number, name: string) => panel.card(address).getByRole("button", { name, exact: true }).click();
  const differences = (address: number) => panel.card(address).locator(".dcon-differences tbody");
  const toast = (text: string | RegExp) => page.locator(".red-ui-notification").getByText(text).waitFor();
  const deploy = () => new Canvas(page, red).deploy();

  /** Each of `nodes` gets an Inject node, whose id is its own after `to-`, and a Debug node, after `from-`. */
  async function site(onLine: Parameters<typeof startGateway>[0], bus: object, nodes: Partial<FlowNode>[] = [], language = "en-US") {
    gateway = await startGateway(onLine);
    const wired = nodes.flatMap((node, row) =>
      [
        { id: `to-${node.id}`, type: "inject", props: [{ p: "payload" }], payload: "true", payloadType: "bool", wires: [[node.id]] },
        { bus: "line", ...node, wires: [[`from-${node.id}`]] },
        { id: `from-${node.id}`, type: "debug", active: true, tosidebar: true, complete: "payload" },
      ].map((each, column) => ({ ...each, z: "tab", x: 120 + 220 * column, y: 60 + 60 * row })),
    );
    const catching = [
      { id: "catch", type: "catch", z: "tab", x: 120, y: 400, wires: [["code"]] },
      { id: "code", type: "debug", z: "tab", x: 340, y: 400, active: true, tosidebar: true, complete: "error.code" },
    ];
    const line = { id: "line", type: "dcon-bus", ...gateway.config, timeout: 500, ...bus };
    await red.deploy([{ id: "tab", type: "tab", label: "Flow" }, line, ...wired, ...catching] as FlowNode[]);
    red.comms.clear();
    ({ page, errors } = await openEditor(browser, red.url, { language, viewport: { width: 1400, height: 1100 } }));
    panel = await Panel.show(page);
  }

  async function failsWith(node: string, code: string) {
    red.comms.clear();
    await red.inject(`to-${node}`);
    assert.equal(await red.comms.debug("code"), code);
  }

  async function restore(address: number) {
    await press(address, "Restore settings");
    return panel.answer("yes");
  }

  async function save() {
    await panel.body.locator(".dcon-save").click();
    return panel.answer("yes");
  }

  before(async () => {
    [browser, red] = await Promise.all([launchBrowser(), NodeRed.start()]);
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));
  afterEach(async () => {
    await page.close();
    await gateway.stop();
    assert.deepEqual(errors, []);
  });

  it("puts right a relay spare whose safe value is RL1 on, and an analog spare on another range", async () => {
    await site({ 5: { model: "LM-7060", keep: { safe: RL1 } }, 1: "I-7017" }, { devices: [PUMP, LEVEL] }, [
      { id: "write", type: "dcon-dio-write", address: "pump", channel: 1 },
      { id: "read", type: "dcon-analog-read", address: "level", channel: 0 },
      { id: "dog", type: "dcon-watchdog", address: "pump", mode: "auto", tripAfter: 20_000 },
    ]);
    await failsWith("write", "MISMATCH");
    await panel.card(5).getByText("Differs from its kept settings").waitFor();
    assert.match(await differences(5).innerText(), /^Safe values\s+all off\s+RL1 on$/);
    const armings = () => gateway.requests.filter((text) => text.startsWith("~0531"));
    assert.deepEqual(armings(), []);
    await panel.open(5);
    await press(5, "Replace with a spare");
    await picture("guide");
    await restore(5);
    await panel.card(5).getByText("it has all its kept settings").waitFor();
    await differences(5).waitFor({ state: "detached" });
    await until("the arming", () => armings().length > 0);

    // It has the factory's address and range, and is first given only the address, as by hand.
    await red.request("POST", "dcon/buses/line/modules/dcon/1/configure", { changes: { address: 6 } });
    await panel.open(6);
    assert.match(await differences(6).innerText(), /^Type\s+0D: .*20 mA\s+08: .*10 V$/);
    await failsWith("read", "MISMATCH");
    await press(6, "Replace with a spare");
    await restore(6);
    await panel.card(6).getByText("it has all its kept settings").waitFor();
    gateway.modules.find(({ address }) => address === 6)!.set({ analog: [12] });
    await red.inject("to-read");
    assert.deepEqual([await red.comms.debug("from-read"), gateway.switched], [12, []]);
    await red.inject("to-write");
    await until("the relay", () => gateway.switched.join() === "0100");
    await panel
      .card(5)
      .getByText(/Online since \d.*last error: MISMATCH at \d/)
      .waitFor();
  });

  it("moves a spare from where it was found, and leaves the outputs to the user", async () => {
    const devices = [
      { ...PUMP, keep: { name: "PUMP", safe: RL2 } },
      { name: "later", address: "7", fitted: false },
    ];
    await site({ 1: "LM-7060" }, { devices });
    await panel.card(7).getByText("Not fitted").waitFor();
    assert.ok(await panel.card(7).locator(".dcon-card-head").isDisabled());
    await panel.scan(1, 1);
    await panel.open(5);
    await panel
      .card(5)
      .getByText(/Offline since \d.*outages: 1/)
      .waitFor();
    await press(5, "Replace with a spare");
    await panel.card(5).getByText("not in use: 7060 #1").waitFor();
    await panel.card(5).getByLabel("Spare's address").fill("1");
    assert.match(await restore(5), /at 1 \(01h\) is first moved to 5 \(05h\)/);
    await panel.card(5).getByText("set them to: RL2 on").waitFor();
    await panel.card(1).waitFor({ state: "detached" });
    assert.deepEqual([gateway.modules[0].address, gateway.switched], [5, []]);
    await picture("left");
    await panel.sees("RL2", false);
    await panel.unlock();
    await panel.channel("RL2").press("Enter");
    await panel.sees("RL2", true);
    await restore(5);
    await panel.card(5).getByText("Set back any output").waitFor();
  });

  it("lists what Add all finds in one step, and keeps no setting that a flow stores or that cannot be read", async () => {
    const onLine = { 1: { model: "LM-7060", keep: { name: "7060", powerOn: RL1 } }, 2: "I-7017", 3: "I-7024", 4: "LM-7060", 5: "I-7018" };
    const devices = [{ name: "relays-1", address: "2" }];
    await site(onLine, { devices }, [{ id: "dog", type: "dcon-watchdog", address: "4", mode: "manual", operation: "store-safe" }]);
    await panel.scan(1, 5);
    gateway.modules[4].set({ online: false });
    await panel.addAll();
    for (const text of [/7060 #1: RL1 on when it is powered on/, /7060 #4 does not keep .*: Safe values/, /7018 #5 keeps no settings/])
      await toast(text);
    await picture("add-all");
    const listed = await rows();
    assert.deepEqual(
      listed.map(({ name, model, keep }) => [name, model, keep && "safe" in keep]),
      [
        ["relays-1", undefined, undefined],
        ["relays-1-2", "7060", true],
        ["analog-out-3", "7024", true],
        ["relays-4", "7060", false],
        ["analog-in-5", "auto", undefined],
      ],
    );
    const addresses = async () => (await flowNodes()).map(({ address }) => address);
    assert.deepEqual(await addresses(), ["4", "relays-1-2", "relays-1", "analog-in-5"]);
    await page.evaluate("RED.actions.invoke('core:undo')");
    assert.deepEqual([await rows(), await addresses(), await page.evaluate("RED.nodes.dirty()")], [devices, ["4"], false]);
    await page.evaluate("RED.actions.invoke('core:redo')");
    const allValid = await page.evaluate("RED.nodes.node('line').users.every(({ valid }) => valid)");
    assert.deepEqual([await rows(), allValid], [listed, true]);
  });

  it("keeps a module's settings, and has its row follow what is changed on the card", async () => {
    const devices = [{ name: "fans", address: "${FANS}" }];
    await site({ 1: "I-7017", 2: "LM-7060" }, { devices });
    await red.deploy([
      { id: "tab", type: "tab", env: [{ name: "FANS", type: "num", value: "2" }] },
      { id: "line", z: "tab", type: "dcon-bus", ...gateway.config, timeout: 500, devices },
    ]);
    await page.reload();
    await page.waitForFunction("window.RED?.nodes?.node('line')");
    panel = await Panel.show(page);
    await panel.scan(1, 2);
    await panel.open(1);
    await press(1, "Keep these settings");
    assert.match(await panel.answer("yes"), /Type: 08: /);
    await panel.card(1).getByText("Deploy to apply its row").waitFor();

    // Once while the row is only in the editor, and once when it is deployed.
    for (const [key, value] of [
      ["type", "0D"],
      ["address", "9"],
    ]) {
      await panel.openSettings(1);
      await (key === "type" ? panel.setting(key).selectOption(value) : panel.setting(key).fill(value));
      await save();
      await toast(key === "type" ? "“analog-in-1” keeps the changed settings" : "has followed the module");
      await deploy();
    }
    const [, { address, keep }] = await rows();
    assert.deepEqual([address, keep?.type], ["9", "0D"]);
    const verified = await red.request("POST", "dcon/buses/line/modules/dcon/9/verify", {});
    assert.deepEqual(await verified.json(), { value: { ok: true, differences: [] } });

    await panel.openSettings(2);
    // The editor may ask for the modules in the moment of a deploy in which no bus runs. It does without, but the browser logs the 404.
    errors.splice(0, errors.length, ...errors.filter((error) => !/status of 404 .*\/dcon\/buses\/line\/modules\)$/.test(error)));
    await panel.setting("address").fill("8");
    await save();
    await panel.body.getByText("takes this from ${FANS}").waitFor();
    assert.deepEqual([gateway.modules[1].address, (await rows()).length], [2, 2]);
  });

  it("keeps no setting that a deploy takes from a simulated module, and takes another model when told to", async () => {
    const modules = ["I-7017", "I-7017", "I-7065"].map((model, index) => ({ address: index + 1, model }));
    await site({}, { transport: "simulator", modules, devices: [{ ...PUMP, address: "3" }] }, [], "zh-CN");
    await panel.scan(1, 3);
    await panel.openSettings(1);
    await panel.setting("type").selectOption("0D");
    await save();
    await panel.body.locator(".dcon-notice[data-kind=success]").waitFor();
    await panel.root.locator(".dcon-add-all").click();
    await until("the rows", async () => (await rows()).length === 3);
    assert.deepEqual(
      (await rows()).slice(1).map(({ keep }) => keep?.type),
      [undefined, "08"],
    );
    await panel.open(3);
    await differences(3).getByText("7065").waitFor();
    await panel.card(3).locator(".dcon-replace").click();
    await picture("chinese");
    assert.doesNotMatch(await panel.root.innerText(), /\bpanel\.\w|__\w+__|undefined/);
    await panel.card(3).locator(".dcon-keep").click();
    await panel.answer("yes");
    const [{ model, keep }] = await rows();
    assert.deepEqual([model, keep?.safe?.length], ["7065", 5]);
  });
});
