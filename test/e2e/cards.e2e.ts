import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import type { Browser, Locator, Page } from "playwright-core";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine } from "../../src/simulator";
import { TcpEnd } from "../support/far-ends";
import { launchBrowser, openEditor } from "./support/browser";
import { INSTALL_LIMIT_MS, NODE_RED_5, startHost } from "./support/hosts";
import type { FlowNode, NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

/** A folder for a picture of the panel at the end of each test. */
const { SCREENSHOTS } = process.env;
const VOLTS = 2304;

/** Simulated modules at 1, 2, 3… behind a gateway. */
async function startLine(...models: string[]) {
  const modules = models.map((name, index) => ({ address: index + 1, model: findModel(name)! }));
  const line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: false, lively: false, modules });
  const end = new TcpEnd();
  await end.plugIn();
  await end.serve(line);
  return { line, end, module: (address: number) => line.modules[address - 1]! };
}

/** A Modbus TCP meter that answers to any unit number, with `VOLTS` in its first register and 0 in the others. */
async function startMeter() {
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => undefined);
    socket.on("data", (request: Buffer) => {
      const data = Buffer.alloc(2 * request.readUInt16BE(10));
      if (request.readUInt16BE(8) === 0) data.writeUInt16BE(VOLTS);
      socket.write(Buffer.concat([request.subarray(0, 5), Buffer.of(data.length + 3, request[6], request[7], data.length), data]));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { server, config: { transport: "modbus-tcp", host: "127.0.0.1", port: (server.address() as AddressInfo).port } };
}

/** WCAG's contrast ratio of an element's text on its own background. */
function contrastOf(element: Element): number {
  const { color, backgroundColor } = getComputedStyle(element);
  const [dark, light] = [color, backgroundColor]
    .map((colour) => colour.match(/[\d.]+/g)!.map((part) => Number(part) / 255))
    .map((parts) => parts.map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4)))
    .map(([red, green, blue]) => 0.2126 * red + 0.7152 * green + 0.0722 * blue)
    .sort((a, b) => a - b);
  return (light + 0.05) / (dark + 0.05);
}

describe("what the panel says is so", () => {
  let browser: Browser, red: NodeRed, page: Page, errors: string[], panel: Panel;
  let cabinet: Awaited<ReturnType<typeof startLine>>, meter: Awaited<ReturnType<typeof startMeter>>;

  const find = (selector: string) => panel.body.locator(selector);
  const nodesOfType = (type: string) =>
    page.evaluate<FlowNode[]>(`RED.nodes.createCompleteNodeSet().filter(({ type }) => type === "${type}")`);
  const undo = () => page.evaluate("RED.actions.invoke('core:undo')");
  const dot = (card: Locator, colour: string) => card.locator(`.dcon-card-head .dcon-dot[data-colour=${colour}]`);

  /** By the route, which is quicker than the form. */
  async function scan(bus: string, from: number, to: number, protocols: string[]) {
    await panel.choose(bus);
    await red.request("POST", `dcon/buses/${bus}/scan`, { from, to, protocols, timeout: 500 });
    const state = async () => (await (await red.request("GET", `dcon/buses/${bus}/status`)).json()).value.scan.state;
    await until("the scan's end", async () => (await state()) === "done", 60_000);
  }

  async function close(card: Locator) {
    await card.locator(".dcon-card-head[aria-expanded=true]").click();
    await panel.body.waitFor({ state: "detached" });
  }

  async function deploy() {
    const before = red.comms.deploys;
    await page.evaluate("RED.actions.invoke('core:deploy-flows', true)");
    await until("the deploy", async () => red.comms.deploys > before && !(await page.evaluate("RED.nodes.dirty()")));
  }

  async function save() {
    await find(".dcon-save").click();
    await panel.answer("yes");
  }

  async function findVolts(unit: number, typed = "230") {
    await scan("meter", unit, unit, ["modbus"]);
    await panel.open(unit, "modbus");
    await find(".dcon-read").click();
    await find("[name=find]").fill(typed);
    await find("[data-offset='0'] [data-format=uint16]").click();
  }

  before(async function () {
    this.timeout(INSTALL_LIMIT_MS);
    [cabinet, meter] = await Promise.all([
      startLine("LM-7060", "LM-7044", "I-7024", "M7244", "M7244", "LM-7060", "M7244", "LM-7018"),
      startMeter(),
    ]);
    const simulated = ["LM-7060", "M7244"].map((model, index) => ({ address: index + 1, model }));
    const flows = [
      { id: "tab", type: "tab", label: "Flow" },
      { id: "cabinet", type: "dcon-bus", name: "Cabinet", ...cabinet.end.config, timeout: 500 },
      { id: "sim", type: "dcon-bus", transport: "simulator", modules: simulated },
      { id: "meter", type: "dcon-bus", ...meter.config, timeout: 2000 },
      { id: "f00dfeed", type: "dcon-bus", transport: "simulator", modules: [], retries: "many" },
      { id: "volts", type: "dcon-modbus-map", name: "Volts", points: [{ name: "voltage", start: 0, scale: 0.1, unit: "V" }] },
      // It only holds the port open, as any node does.
      { id: "idle", z: "tab", type: "dcon-command", bus: "cabinet", x: 200, y: 40 },
    ];
    [browser, red] = await Promise.all([launchBrowser(), startHost(NODE_RED_5, { flows })]);
    ({ page, errors } = await openEditor(browser, red.url));
    panel = await Panel.show(page);
  });
  after(async () => {
    await Promise.all([browser?.close(), red?.stop()]);
    meter?.server.close();
    await cabinet?.end.dispose();
  });
  afterEach(async function () {
    if (SCREENSHOTS) await panel.root.screenshot({ path: join(SCREENSHOTS, `${this.currentTest?.title.replace(/\W+/g, "-")}.png`) });
    assert.deepEqual(errors.splice(0), []);
  });

  describe("a card", () => {
    it("is green only for a module that has just answered, and goes when a scan misses it", async () => {
      await scan("cabinet", 1, 1, ["dcon"]);
      await scan("cabinet", 4, 4, ["modbus"]);
      const cards = [panel.card(1), panel.card(4, "modbus")];
      for (const card of cards) {
        await card.locator(".dcon-card-head").click();
        await dot(card, "green").waitFor();
        await close(card);
      }
      for (const card of cards) await card.getByText(/Last answered \d+\ss ago/).waitFor();
      assert.equal(await dot(panel.root, "green").count(), 0);
      for (const address of [1, 4]) cabinet.module(address).set({ online: false });
      await scan("cabinet", 1, 1, ["dcon"]);
      await scan("cabinet", 4, 4, ["modbus"]);
      for (const address of [1, 4]) cabinet.module(address).set({ online: true });
      for (const card of cards) await card.waitFor({ state: "detached" });
    });

    it("drops a chosen model with its module", async () => {
      await scan("cabinet", 2, 2, ["dcon"]);
      await panel.open(2);
      await panel.body.getByLabel("Model").selectOption("LM-7053");
      await panel.card(2).getByText("driven as LM-7053").waitFor();
      await close(panel.card(2));
      for (const online of [false, true]) {
        cabinet.module(2).set({ online });
        await scan("cabinet", 2, 2, ["dcon"]);
      }
      await panel.card(2).locator(".dcon-card-title", { hasText: "7044" }).waitFor();
      await panel.open(2);
      assert.equal(await panel.body.getByLabel("Model").inputValue(), "auto");
    });

    it("follows the outputs under Outputs now, and stores what it shows", async () => {
      await scan("cabinet", 1, 3, ["dcon"]);
      for (const [address, action, value, shown] of [
        [3, "analog-output", 4.5, "AO1 4.5"],
        [1, "output", true, "RL2 on"],
      ] as const) {
        await panel.openSettings(address);
        const now = (await panel.unfold("dcon-stored")).locator(".dcon-row", { hasText: "Outputs now" });
        await now.waitFor();
        await red.request("POST", `dcon/buses/cabinet/modules/dcon/${address}/${action}`, { channel: 1, value });
        await now.getByText(shown).waitFor();
      }
      await find("[data-kind=safe] button").click();
      assert.match(await panel.answer("yes"), /RL2 on/);
      await find("[data-kind=safe]").getByText("RL2 on").waitFor();
      cabinet.module(1).set({ online: false });
      await find("[data-kind=safe] button:disabled").waitFor();
      assert.equal(await find(".dcon-outputs-now").innerText(), "–");
      cabinet.module(1).set({ online: true });
      await find("[data-kind=safe] button:enabled").waitFor();
    });

    it("has its bus's dialog a click away", async () => {
      await panel.choose("cabinet");
      await panel.root.getByRole("button", { name: "Edit this bus" }).click();
      assert.equal(await page.inputValue("#node-config-input-name"), "Cabinet");
      await page.click("#node-config-dialog-cancel");
      await page.locator(".red-ui-tray").waitFor({ state: "detached" });
    });

    it("does not hold an old scan against a bus whose settings have changed", async () => {
      await scan("sim", 1, 2, ["dcon", "modbus"]);
      await page.evaluate(
        "Object.assign(RED.nodes.node('sim'), { baudRate: 19200, checksum: true, changed: true }); RED.nodes.dirty(true)",
      );
      await deploy();
      for (const card of [panel.card(1), panel.card(2, "modbus")])
        await card.getByText("Found before the bus's settings changed").waitFor();
      assert.doesNotMatch(await panel.root.innerText(), /unlike the bus/);
      await panel.root.locator(".dcon-add-all").click();
      await until("the nodes", async () => (await nodesOfType("dcon-dio-read")).length === 2);
      await undo();
    });
  });

  describe("the settings", () => {
    it("do not speak of a watchdog or of INIT* to an M7244", async () => {
      await scan("cabinet", 4, 4, ["modbus"]);
      await panel.openSettings(4, "modbus");
      await (await panel.unfold("dcon-stored")).locator("[data-kind=powerOn]").waitFor();
      assert.doesNotMatch((await find(".dcon-settings").textContent())!, /watchdog|safe|INIT/i);
    });

    it("do not call a baud rate read back that was only acknowledged", async () => {
      await scan("cabinet", 5, 5, ["modbus"]);
      await panel.openSettings(5, "modbus");
      await panel.setting("baudRate").selectOption("19200");
      await save();
      await find(".dcon-notice[data-kind=warning]").getByText("that was not read back").waitFor();
      await panel.card(5, "modbus").getByText("Set to 19200 baud, unlike the bus").waitFor();
      await dot(panel.card(5, "modbus"), "yellow").waitFor();
    });

    it("do not call a cold-junction offset read back", async () => {
      await scan("cabinet", 8, 8, ["dcon"]);
      await panel.openSettings(8);
      await panel.setting("cjcOffset").fill("0.5");
      await save();
      await panel.body.getByText("not read back: Cold-junction offset").waitFor();
    });

    for (const [address, protocol, request] of [
      [6, "dcon", "%06"],
      [7, "modbus", "07 06"],
    ] as const) {
      it(`say that a ${protocol} module may have moved when the link is lost`, async () => {
        await scan("cabinet", address, address, [protocol]);
        await panel.openSettings(address, protocol);
        await panel.setting("address").fill(String(address + 10));
        const stop = cabinet.line.observe((event) => event.kind === "request" && event.text.startsWith(request) && cabinet.end.unplug());
        await save();
        const warning = panel.body.getByText(new RegExp(`may have moved to ${address + 10} `));
        await warning.waitFor().finally(() => (stop(), cabinet.end.plugIn()));
        await panel.card(address, protocol).getByText("A change was cut short").waitFor();
        assert.deepEqual([await warning.isVisible(), cabinet.module(address).address], [true, address + 10]);
      });
    }
  });

  describe("the panel", () => {
    it("keeps a selected button legible while it has the focus or the pointer", async () => {
      await scan("cabinet", 1, 1, ["dcon"]);
      await panel.open(1);
      const options = panel.root.locator(".dcon-scan-options");
      for (const button of [find("[data-tab=settings]"), find("[data-tab=live]"), options]) {
        await button.click();
        await until(`contrast on ${button}`, async () => (await button.evaluate(contrastOf)) >= 3, 5000);
      }
      await options.click();
    });

    it("names a wrong value and a bus as the editor does", async () => {
      await panel.choose("cabinet");
      await panel.root.locator(".dcon-scan-options").click();
      const form = panel.root.locator(".dcon-options");
      const refuses = async (text: string) => {
        await form.locator(".dcon-scan-range").click();
        await panel.root.getByText(text).waitFor();
      };
      for (const protocol of ["DCON", "Modbus"]) await form.getByLabel(protocol).uncheck();
      await refuses("Protocols: Tick DCON, Modbus or both.");
      await form.getByLabel("From address").fill("x");
      await refuses("From address: Enter an address");
      await panel.choose("f00dfeed");
      await panel.root.getByText(/^The bus "Simulator" has a wrong setting: Retries is "many"/).waitFor();
    });

    it("gives one card to a server that ignores the unit number", async () => {
      await scan("meter", 0, 255, ["modbus"]);
      await panel.root.getByText("Scan finished").waitFor();
      assert.equal(await panel.root.locator(".dcon-card").count(), 1);
      await panel.root.getByText("one device that ignores the number").waitFor();
    });

    it("keeps the points in sight while they are paused, and says how old they are", async () => {
      await scan("meter", 1, 1, ["modbus"]);
      await panel.open(1, "modbus");
      await find(".dcon-map").selectOption("volts");
      const value = find(".dcon-live-point").getByText("230.4 V");
      await value.waitFor();
      await find(".dcon-pause").click();
      for (let round = 0; round < 3; round++) await page.waitForResponse("**/status?*");
      assert.ok(await value.isVisible());
      await panel.body.getByText(/^Paused\. Read at \d/).waitFor();
    });
  });

  describe("the viewer", () => {
    it("finds a value that is typed with its unit, and takes that unit", async () => {
      await findVolts(2, "230 V");
      await panel.body.getByText("Reads as 230.4 V").waitFor();
    });

    it("adds a point on Enter, and stays open", async () => {
      await findVolts(3);
      await page.keyboard.type("voltage\n\n");
      await panel.body.getByText("Added “voltage”").waitFor();
      assert.equal((await nodesOfType("dcon-modbus-map")).length, 2);
      await undo();
    });

    it("adds a found value to the flow with its scale, in one step", async () => {
      await findVolts(4);
      await find("[name=name]").fill("mains");
      const counts = async () => [(await nodesOfType("dcon-modbus-map")).length, (await nodesOfType("debug")).length].join();
      await find(".dcon-add").click();
      await until("the map and the nodes", async () => (await counts()) === "2,1");
      await undo();
      assert.equal(await counts(), "1,0");
      await find(".dcon-add").click();
      await deploy();
      assert.deepEqual(await red.comms.debug((await nodesOfType("debug"))[0].id), { mains: 230.4 });
    });
  });
});
