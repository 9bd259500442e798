import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { startGateway, type Gateway } from "../support/gateway";
import { NodeRed, type FlowNode } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

const LINE = { 1: "LM-7060", 2: "LM-7018", 3: "I-7024", 4: "LM-7044", 5: "LM-7018+", 6: "M7244" };
const SIMULATED = ["LM-7060", "LM-7011D", "R4060", "I-7021", "I-7019", "M7244"].map((model, index) => ({ address: index + 1, model }));
const RAW_KEY = /\b(panel|label|choice|check|reason)\.\w|__\w+__|undefined/;
/** Longer than two rounds of the live view. */
const QUIET_MS = 1500;

describe("the sidebar panel, under a changed admin root", () => {
  let browser: Browser, red: NodeRed, gateway: Gateway, page: Page, errors: string[], panel: Panel;

  const flows = (): FlowNode[] => [
    { id: "tab", type: "tab", label: "Flow" },
    { id: "line", type: "dcon-bus", name: "Cabinet", ...gateway.config, timeout: 500 },
    { id: "sim", type: "dcon-bus", transport: "simulator", modules: SIMULATED },
  ];
  const module = (address: number) => gateway.modules[address - 1]!;
  const editorNodes = () => page.evaluate<FlowNode[]>("RED.nodes.createCompleteNodeSet().filter((node) => node.z)");
  const configure = (address: number, changes: object) =>
    red.request("POST", `dcon/buses/line/modules/dcon/${address}/configure`, { changes });

  async function edit(language = "en-US") {
    ({ page, errors } = await openEditor(browser, red.url, { language }));
    panel = await Panel.show(page);
  }

  async function deploy() {
    const before = red.comms.deploys;
    await page.click("#red-ui-header-button-deploy");
    await until("the deploy", () => red.comms.deploys > before);
  }

  async function assertQuiet() {
    await sleep(QUIET_MS);
    gateway.requests.length = 0;
    await sleep(QUIET_MS);
    assert.deepEqual(gateway.requests, []);
  }

  before(async () => {
    browser = await launchBrowser();
    red = await NodeRed.start({ settings: { httpAdminRoot: "/plant/admin" } });
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));

  beforeEach(async () => {
    gateway = await startGateway(LINE);
    await red.deploy(flows());
    red.comms.clear();
  });
  afterEach(async () => {
    await page.close();
    await gateway.stop();
    assert.deepEqual(errors, []);
  });

  it("goes from unknown modules to a running flow: scan, switch, readdress, add to flow, deploy", async () => {
    await edit();
    await panel.scan(0, 7, true);
    assert.equal(await panel.root.locator(".dcon-card").count(), 6);
    assert.match(await panel.card(1).innerText(), /7060\s+1 \(01h\)[^]*firmware \S/);
    assert.match(await panel.card(6, "modbus").innerText(), /M7244\s+Modbus 6 \(06h\)/);

    await panel.open(1);
    await panel.sees("RL2", false);
    await panel.body.locator(".dcon-lock").click();
    await panel.answer("no");
    assert.ok(await panel.channel("RL2").isDisabled());
    await panel.unlock();
    await panel.channel("RL2").click();
    await panel.sees("RL2", true);
    assert.deepEqual(gateway.switched, ["0100"]);

    await panel.openSettings(1);
    await panel.setting("address").fill("1A");
    const saved = page.waitForRequest("**/configure?*");
    await panel.body.locator(".dcon-save").click();
    assert.match(await panel.answer("yes"), /26 \(1Ah\)/);
    assert.deepEqual((await saved).postDataJSON(), { changes: { address: "1A" } });
    await panel.card(26).locator(".dcon-live").waitFor();
    assert.equal(module(1).address, 26);
    assert.equal(await panel.card(1).count(), 0);
    await panel.sees("RL2", true);
    assert.ok(await panel.channel("RL2").isDisabled());

    module(1).set({ inputs: [false, false, true, false] });
    await panel.add();
    await deploy();
    const nodes = await editorNodes();
    const reader = nodes.find(({ type }) => type === "dcon-dio-read")!;
    assert.deepEqual([reader.bus, reader.address, reader.model], ["line", "relays-26", "auto"]);
    const value = await red.comms.debug(nodes.find(({ type }) => type === "debug")!.id);
    assert.deepEqual(value, { inputs: [false, false, true, false], outputs: [false, true, false, false] });
    await page.locator(`[id="${reader.id}"] .red-ui-flow-node-status-label`, { hasText: "0010" }).waitFor();
    assert.deepEqual(gateway.switched, ["0100"]);
    await red.inject(nodes.find(({ payload }) => payload === "true")!.id);
    await panel.sees("RL1", true);

    const label = page.locator("g.red-ui-flow-node-label", { hasText: /relays-26.* write RL1/ });
    await label.waitFor();
    await page.reload();
    await label.waitFor();
  });

  it("ignores a click on a switch that a notice has just pushed under the pointer", async () => {
    await edit();
    await panel.scan(4, 4);
    await panel.open(4);
    await panel.unlock();
    await panel.channel("DO0").click();
    await panel.sees("DO0", true);
    // In one step, so that no time passes in between however busy the machine is.
    await panel.channel("DO1").evaluate((cell) => {
      cell.closest<HTMLElement>(".dcon-cards")!.style.paddingTop = "40px";
      cell.dispatchEvent(new MouseEvent("click", { bubbles: true, detail: 1 }));
    });
    await panel.body.getByText("that click was ignored").waitFor();
    await sleep(QUIET_MS);
    await panel.channel("DO2").click();
    await panel.sees("DO2", true);
    assert.deepEqual(gateway.switched, ["10000000", "10100000"]);
  });

  it("asks before a change that stops readings, and names a wrong value by its label", async () => {
    await edit();
    await panel.scan(2, 2);
    await panel.openSettings(2);
    await panel.setting("format").selectOption("hex");
    await panel.setting("enabledChannels").first().uncheck();
    await panel.setting("cjcOffset").fill("warm");
    await panel.body.locator(".dcon-save").click();
    assert.match(await panel.answer("yes"), /readings will change[^]*names its vendor/);
    await panel.body.getByText('Cold-junction offset is "warm"').waitFor();
    await panel.body.locator(".dcon-save:focus").waitFor();
  });

  it("warns of a module that is driven as another model than it says it is", async () => {
    await edit();
    await panel.scan(4, 4);
    await panel.open(4);
    await panel.body.getByLabel("Model").selectOption("LM-7053");
    await panel.card(4).getByText("It calls itself 7044, but is driven as LM-7053").waitFor();
  });

  it("adds valid nodes for every kind of module, lists each with its model, and can be undone", async () => {
    await edit();
    await panel.scan(2, 6, true);
    module(2).set({ analog: [7.5] });
    await panel.open(5);
    assert.ok(await panel.body.locator(".dcon-add").isDisabled());
    await panel.body.getByLabel("Model").selectOption("LM-7018+");
    for (const [address, protocol] of [
      [5, "dcon"],
      [2, "dcon"],
      [3, "dcon"],
      [6, "modbus"],
      [4, "dcon"],
    ] as const) {
      await panel.open(address, protocol);
      await panel.add();
      await until("its nodes", async () => (await editorNodes()).some((node) => String(node.address).endsWith(`-${address}`)));
    }
    await page.evaluate("RED.actions.invoke('core:undo')");
    await deploy();
    const nodes = await editorNodes();
    assert.deepEqual(
      nodes
        .filter(({ bus }) => bus)
        .map(({ type, address, model }) => `${address} ${type} ${model}`)
        .sort(),
      [
        "analog-in-2 dcon-analog-read auto",
        "analog-in-5 dcon-analog-read auto",
        "analog-out-3 dcon-analog-write auto",
        "digital-6 dcon-dio-read auto",
        "digital-6 dcon-dio-write auto",
      ],
    );
    const models = await page.evaluate("RED.nodes.node('line').devices.map(({ address, model }) => `${address} ${model}`)");
    assert.deepEqual(models, ["5 LM-7018+", "2 7018", "3 7024", "6 M7244"]);
    const values = await Promise.all(nodes.filter(({ type }) => type === "debug").map(({ id }) => red.comms.debug<number[]>(id)));
    assert.deepEqual([values.length, values.some((value) => value[0] === 7.5)], [3, true]);
    assert.deepEqual(gateway.switched, []);
  });

  it("sets an analog output once unlocked, and refuses a value out of range", async () => {
    await edit();
    await panel.scan(3, 7);
    await panel.open(3);
    const input = panel.channel("AO1").locator("input");
    await panel.channel("AO1").locator("input[placeholder*='…']:disabled").waitFor();
    await panel.unlock();
    await input.fill("4.5");
    await input.press("Enter");
    await panel.channel("AO1").getByText("4.5").waitFor();
    await input.fill("99");
    await panel.channel("AO1").getByRole("button").click();
    await panel.body.getByText(/^value is 99, but must be a number from/).waitFor();
    assert.deepEqual(module(3).analogOutputs, [0, 4.5, 0, 0]);
  });

  it("cancels a scan, keeps what it found, and says when a deploy ends one", async () => {
    await edit();
    await panel.startScan(0, 255);
    await panel.card(1).waitFor();
    await panel.root.locator(".dcon-scan-cancel").click();
    await panel.root.getByText(/^Scan stopped/).waitFor();
    await assertQuiet();
    await panel.startScan(0, 255);
    await panel.root.getByText(/^Scanning/).waitFor();
    await page.evaluate("RED.nodes.dirty(true)");
    await deploy();
    await panel.root.getByText("A deploy ended the scan").waitFor();
    assert.ok(await panel.card(1).isVisible());
  });

  it("says what to check when nothing answers a scan, or a module falls silent", async () => {
    await edit();
    await panel.scan(1, 7);
    await panel.open(1);
    await panel.sees("IN1", false);
    module(1).set({ online: false });
    await panel.body.getByText("Nothing answers").waitFor();
    assert.equal(await panel.channel("IN1").getAttribute("aria-checked"), null);
    module(1).set({ online: true, inputs: [true] });
    await panel.sees("IN1", true);
    await panel.scan(20, 26);
    assert.match(await panel.root.locator(".dcon-advice").innerText(), /A\/B wiring[^]*Baud rate[^]*9600[^]*Checksum[^]*Address[^]*INIT\*/);
  });

  for (const [language, overloaded, named] of [
    ["en-US", "raise the baud rate", "modules at 2 (02h), 4 (04h) do not answer"],
    ["zh-CN", "提高波特率", "地址 2 (02h), 4 (04h) 的模块没有响应"],
  ] as const) {
    it(`in ${language}, names the silent modules in its advice when polls are slowed down`, async () => {
      const poll = (address: number, type: string) => ({
        id: `poll${address}`,
        z: "tab",
        x: 200,
        y: 60 * address,
        type,
        bus: "line",
        address,
        interval: 10,
      });
      await red.deploy([...flows(), poll(1, "dcon-dio-read"), poll(2, "dcon-analog-read"), poll(4, "dcon-dio-read")]);
      await edit(language);
      await panel.open(1);
      await panel.root.getByText(overloaded).waitFor();
      for (const address of [2, 4]) module(address).set({ online: false });
      await panel.root.getByText(named).waitFor();
    });
  }

  it("polls only while the card, the tab and the page are in sight, and locks again after a deploy", async () => {
    await edit();
    await panel.scan(1, 7);
    const hide = (hidden: boolean) =>
      page.evaluate((value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, hidden);
    const toggleCard = () => panel.card(1).locator(".dcon-card-head").click();
    await panel.open(1);
    for (const [leave, comeBack] of [
      [() => page.evaluate("RED.sidebar.show('info')"), () => Panel.show(page)],
      [() => hide(true), () => hide(false)],
      [toggleCard, toggleCard],
    ]) {
      await leave();
      await assertQuiet();
      await comeBack();
      await until("a poll", () => gateway.requests.includes("@01"));
    }
    await panel.unlock();
    await page.evaluate("RED.nodes.dirty(true)");
    await deploy();
    await panel.body.locator(".dcon-lock:not(.selected)").waitFor();
    await panel.sees("RL1", false);
    assert.ok(await panel.channel("RL1").isDisabled());
  });

  it("shows a module that a flow uses without a scan, and its frames in words", async () => {
    await red.deploy([...flows(), { id: "poll", z: "tab", type: "dcon-dio-read", bus: "line", address: 1, interval: 20, x: 200, y: 80 }]);
    await edit();
    await panel.card(1).getByText("Online").waitFor();
    const frames = (await panel.unfold("dcon-traffic")).locator(".dcon-frame");
    await frames
      .filter({ hasText: /^@01\d\d:\d\d:\d\d\.\d{3}1 \(01h\) · read the inputs and outputs$/ })
      .first()
      .waitFor();
    await frames
      .filter({ hasText: /^>0000.*inputs 0000, outputs 0000$/ })
      .first()
      .waitFor();
    await panel.root.getByText(/Line load [1-9]\d* %/).waitFor();
    await until("a full monitor", async () => (await frames.count()) >= 200);
    const newest = await frames.last().innerText();
    await until("newer frames", async () => (await frames.last().innerText()) !== newest);
    assert.equal(await frames.count(), 200);
  });

  it("gives a Modbus unit of no known model a node that reads a register", async () => {
    const coil = { id: "coil", z: "tab", type: "dcon-modbus-coil", bus: "line", address: 6, start: 100, interval: 500, x: 200, y: 80 };
    await red.deploy([...flows(), coil]);
    await edit();
    await panel.open(6, "modbus");
    await panel.body.getByText("not a known model").waitFor();
    await panel.body.locator("[name=count]").fill("1");
    await panel.body.locator(".dcon-read").click();
    await panel.body.locator(".dcon-register").waitFor();
    await panel.body.locator(".dcon-add").click();
    await deploy();
    assert.equal(typeof (await red.comms.debug((await editorNodes()).find(({ type }) => type === "debug")!.id)), "number");
  });

  it("shows a module named <b>x as text, and works it once its model is chosen", async () => {
    await configure(4, { name: "<b>x" });
    await edit();
    await panel.scan(1, 7);
    assert.match(await panel.card(4).innerText(), /“<b>x”/);
    await (await panel.unfold("dcon-traffic")).getByText("!04<b>x").first().waitFor();
    await panel.open(4);
    await panel.body.getByText("Choose its model above").waitFor();
    await panel.body.getByLabel("Model").selectOption("LM-7044");
    await panel.sees("DO7", false);
    await panel.openSettings(4);
    assert.equal(await panel.setting("name").inputValue(), "<b>x");
    assert.equal(await page.locator("b", { hasText: /^x/ }).count(), 0);
  });

  it("changes the baud rate by the INIT* guide, and never stores address 0 by accident", async () => {
    module(4).set({ init: true, powerCycle: true });
    await edit();
    await panel.scan(0, 7);
    await panel.openSettings(0);
    await panel.setting("address").fill("");
    await panel.setting("baudRate").selectOption("19200");
    await panel.body.locator(".dcon-save").click();
    await panel.body.getByText("from 0 to 255").waitFor();
    await panel.setting("address").fill("9");
    await panel.body.locator(".dcon-save").click();
    await panel.answer("yes");
    await panel.body.getByText("Power the module off and on").waitFor();
    assert.deepEqual(
      gateway.requests.filter((text) => text.startsWith("%")).map((text) => text.slice(0, 9)),
      ["%00094007"],
    );
  });

  it("stores safe values, and resets a tripped watchdog, each after a confirmation", async () => {
    await edit();
    await panel.scan(1, 7);
    await panel.open(1);
    await panel.unlock();
    await panel.channel("RL3").click();
    await panel.sees("RL3", true);
    await panel.openSettings(1);
    const safe = (await panel.unfold("dcon-stored")).locator("[data-kind=safe]");
    await safe.getByRole("button").click();
    assert.match(await panel.answer("yes"), /RL3 on/);
    await safe.getByText("RL3 on").waitFor();

    const dog = { id: "dog", z: "tab", type: "dcon-watchdog", bus: "line", address: 1, mode: "heartbeat", tripAfter: 3000, x: 200, y: 80 };
    await page.evaluate(`RED.nodes.import([${JSON.stringify(dog)}]); RED.nodes.dirty(true)`);
    await deploy();
    await panel.body.locator("[data-tab=live]").click();
    await panel.body.getByText("Tripped").waitFor();
    await panel.body.locator(".dcon-reset").click();
    await panel.answer("yes");
    await until("the reset", () => gateway.requests.includes("~011"));
  });

  for (const [language, scanned] of [
    ["en-US", "Scan finished, 6 found"],
    ["zh-CN", "扫描完成，找到 6 个"],
  ] as const) {
    it(`in ${language}, sets simulated inputs and shows every view with no raw locale key`, async () => {
      await edit(language);
      const check = async () => assert.doesNotMatch(await panel.root.evaluate((root) => root.outerHTML), RAW_KEY);
      await panel.choose("sim");
      await panel.scan(0, 7, true);
      await panel.root.getByText(scanned).waitFor();
      await panel.unfold("dcon-traffic");

      await panel.open(1);
      const asked = page.waitForRequest(`**/simulate?lang=${language}`);
      await panel.channel("IN4").click();
      const held = (await asked).postDataJSON().value;
      await panel.sees("IN4", held);
      await panel.body.locator(".dcon-busy").waitFor({ state: "detached" });
      await panel.channel("IN4").click();
      await panel.sees("IN4", !held);
      await panel.open(2);
      await panel.channel("AI0").getByRole("button").click();
      await page.keyboard.type("12.5\n");
      await panel.channel("AI0").getByText("12.5 ").waitFor();

      for (const { address, model } of SIMULATED) {
        const protocol = model === "M7244" ? "modbus" : "dcon";
        await panel.open(address, protocol);
        await panel.body.locator("[aria-checked], [data-quality], input[placeholder*='…']").first().waitFor();
        await check();
        await panel.openSettings(address, protocol);
        const hasStoredValues = model !== "I-7019";
        if (hasStoredValues) await (await panel.unfold("dcon-stored")).locator("[data-kind=powerOn]").waitFor();
        await check();
      }
      await panel.scan(20, 26);
      await check();
    });
  }
});
