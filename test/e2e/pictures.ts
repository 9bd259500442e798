// Renews docs/images from the product. It is no test, and needs what the browser tests need.
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { startGateway } from "../support/gateway";
import "./recipe-pictures";
import { launchBrowser, openEditor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog } from "./support/dialog";
import { readExample } from "./support/examples";
import { INSTALL_LIMIT_MS, NODE_RED_5, startHost } from "./support/hosts";
import type { NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";
import { file, shoot, showsStatus } from "./support/picture";
import { Pymodbus } from "./support/pymodbus";
import { ROOT, useScratch } from "./support/scratch";

const TAB = { id: "tab", type: "tab", label: "Cabinet" };
const MODULES = ["LM-7060", "LM-7018", "M7244"].map((model, index) => ({ address: index + 1, model }));
const METER = { ir: [{ format: "f", value: 230.4, order: "CDAB" }, { format: "h", value: -53 }, 4998], hr: [0] };

describe("the manual's pictures", () => {
  const scratch = useScratch();
  let browser: Browser, red: NodeRed, meter: Pymodbus;

  /** With the whole height of the sidebar for the panel. */
  async function openPanel(width: number, height: number): Promise<[Page, Panel]> {
    const { page } = await openEditor(browser, red.url, { viewport: { width, height } });
    const panel = await Panel.show(page);
    if (await page.locator(".red-ui-debug-content-list").isVisible()) await page.click("button[data-tab-id=debug]");
    return [page, panel];
  }

  before(async function () {
    this.timeout(INSTALL_LIMIT_MS);
    [browser, red, meter] = await Promise.all([launchBrowser(), startHost(NODE_RED_5), Pymodbus.start("tcp", { 5: METER }, scratch)]);
  });
  after(() => Promise.all([browser?.close(), red?.stop(), meter?.stop()]));

  // It takes the steps of docs/first-flow.md.
  it("first flow", async () => {
    await red.deploy([TAB]);
    const [page, panel] = await openPanel(1300, 330);
    const canvas = new Canvas(page, red);
    const press = (name: string) => panel.root.getByRole("button", { name, exact: true }).click();
    const bus = new Dialog(page, "", true);
    const node = (hasText: string) => page.locator(".red-ui-flow-node-group", { hasText });

    await page.evaluate("document.activeElement.blur()");
    await shoot(page, "first-add-bus", panel.root.or(page.locator("button[data-tab-id=dcon]")), 22);
    await page.setViewportSize({ width: 1300, height: 900 });
    await press("Add a bus");
    await bus.ready();
    await bus.field("transport").selectOption({ label: "Simulator" });
    await bus.row("modules").locator(".red-ui-editableList-addButton").click();
    await shoot(page, "first-simulator", bus.row("name").or(bus.row("baudRate")));
    await bus.close();
    await canvas.deploy();

    await press("Scan");
    await panel.card(1).waitFor();
    await press("Stop");
    await panel.open(1);
    await panel.channel("RL1").waitFor();
    await shoot(page, "first-card", panel.root.locator(".dcon-bar").or(panel.card(1)), 0);
    await press("Add to flow");
    await shoot(page, "first-channels", panel.root.locator(".dcon-picker"), 4);
    await press("Add nodes");
    await panel.root.locator(".dcon-picker").waitFor({ state: "detached" });
    await canvas.deploy();

    await page.evaluate("RED.view.select({ nodes: [] })");
    // A click on what the deploy's shade covers would scroll the canvas.
    await page.locator("#red-ui-editor-shade").waitFor({ state: "hidden" });
    await page.locator(".red-ui-notification").first().waitFor({ state: "detached" });
    await node("true").locator(".red-ui-flow-node-button-button").click();
    await showsStatus(page, /outputs 1000/);
    await shoot(page, "first-relay", page.locator(".red-ui-flow-node-group"));

    await node("write").dblclick();
    await page.click("#node-input-btn-bus-edit");
    await bus.ready();
    await bus.field("transport").selectOption({ label: "Serial port" });
    await bus.field("path").fill("/dev/ttyUSB0");
    await shoot(page, "first-serial-port", bus.row("name").or(bus.row("checksum")));
    await page.close();
  });

  it("flow", async () => {
    await red.deploy(readExample("demo"));
    const { page } = await openEditor(browser, red.url);
    await showsStatus(page, /RL1 on/);
    await showsStatus(page, /^on$/);
    await shoot(page, "flow", page.locator(".red-ui-flow-node-group"));
    await page.close();
  });

  it("panel", async () => {
    await red.deploy([TAB, { id: "bus", type: "dcon-bus", transport: "simulator", modules: MODULES }]);
    const [page, panel] = await openPanel(1100, 720);
    await panel.root.locator(".dcon-scan-start").click();
    await panel.card(3, "modbus").waitFor();
    await panel.root.getByText(/^Not tried yet: addresses above 16/).waitFor();
    await panel.root.locator(".dcon-scan-cancel").click();
    await panel.open(1);
    await panel.add();
    await panel.addAll();
    await page.click("#red-ui-header-button-deploy");
    await showsStatus(page, /°C/);
    await page.evaluate("RED.view.select({ nodes: [] })");
    await panel.open(1);
    await panel.unlock();
    await panel.channel("RL2").click();
    await showsStatus(page, /outputs 0100/);
    await page.locator(".red-ui-notification").first().waitFor({ state: "detached" });
    await page.mouse.move(600, 600);
    await page.screenshot({ path: file("panel") });
    await page.close();
  });

  it("spare", async () => {
    const off = [false, false, false, false];
    const devices = [{ name: "pump", address: "5", model: "LM-7060", keep: { counterEdge: "rising", safe: off, powerOn: off } }];
    const spare = await startGateway({ 5: { model: "LM-7060", keep: { safe: [true, false, false, false] } } });
    await red.deploy([TAB, { id: "cabinet", type: "dcon-bus", ...spare.config, timeout: 2000, devices }]);
    const [page, panel] = await openPanel(1400, 1200);
    await panel.open(5);
    await panel.card(5).locator(".dcon-differences table").waitFor();
    await panel.sees("RL1", false);
    await shoot(page, "spare", panel.card(5).locator(".dcon-card-head, .dcon-device"), 1);
    await page.close();
    await spare.stop();
  });

  it("map", async () => {
    const points = [
      { name: "speed", start: 1, scale: 0.01, unit: "Hz", writable: true, min: 5, max: 50 },
      { name: "run", start: 0, bit: 0, writable: true },
      { name: "state", start: 8, bits: "8-11", texts: { 0: "stopped", 1: "running", 2: "fault" } },
      { name: "reset", start: 9, writable: true, readable: false },
    ];
    await red.deploy([TAB, { id: "map", type: "dcon-modbus-map", name: "Drive", bitWrites: true, points }]);
    const { page } = await openEditor(browser, red.url, { viewport: { width: 1300, height: 925 } });
    const dialog = await Dialog.open(page, "map");
    await page.click('[data-index="2"] [data-column="more"]');
    await shoot(page, "map", dialog.row("name").or(dialog.form.locator(".dcon-edit .dcon-virtual")));
    await page.close();
  });

  it("devices", async () => {
    const devices = [
      { name: "pump", address: 1, model: "LM-7060", keep: { safe: [false, false, false, false] } },
      { name: "level", address: 2, model: "LM-7018", timeout: 1000, baudRate: 4800 },
      { name: "meter", address: "${METER}", model: "map:meter" },
      { name: "standby pump", address: 4, model: "LM-7060", fitted: false },
    ];
    const map = { id: "meter", type: "dcon-modbus-map", library: "eastron-sdm630" };
    await red.deploy([TAB, map, { id: "bus", type: "dcon-bus", transport: "simulator", devices }]);
    const { page } = await openEditor(browser, red.url);
    const bus = await Dialog.open(page, "bus");
    await page.click('[data-index="1"] [data-column="more"]');
    await page.evaluate("document.activeElement.blur()");
    await shoot(page, "devices", bus.row("devices"));
    await page.close();
  });

  it("import", async () => {
    await red.deploy([TAB, { id: "map", type: "dcon-modbus-map" }]);
    const { page } = await openEditor(browser, red.url, { viewport: { width: 1400, height: 1100 } });
    await Dialog.open(page, "map");
    await page.click('[data-action="import"]');
    await page.setInputFiles(".dcon-import input[type=file]", join(ROOT, "test/support/heat-pump.xlsx"));
    await page.getByLabel("Plaats").selectOption("address");
    await page.selectOption('[data-question="numbering"]', "reference");
    await page.selectOption('[data-word="s8"]', "int16");
    await page.getByLabel("Deler").selectOption("scale");
    await page.getByLabel("It divides").check();
    await page.waitForSelector('[data-action="append"]:enabled');
    await shoot(page, "import", page.locator(".dcon-import"), 6);
    await page.close();
  });

  it("viewer", async () => {
    await red.deploy([TAB, { id: "line", type: "dcon-bus", ...meter.bus, timeout: 2000 }]);
    await red.request("POST", "dcon/buses/line/scan", { from: 5, to: 5, protocols: ["modbus"], timeout: 1000 });
    const [page, panel] = await openPanel(1400, 1200);
    const find = (selector: string) => panel.body.locator(selector);
    await panel.open(5, "modbus");
    await find("[name=table]").selectOption("input");
    await find("[name=count]").fill("4");
    await find(".dcon-read").click();
    await find("[name=find]").fill("230");
    await find("[data-offset='0'] [data-format='float32 CDAB']").click();
    await find("[name=name]").fill("voltage");
    await find("[name=unit]").fill("V");
    await panel.card(5, "modbus").screenshot({ path: file("viewer") });
    await page.close();
  });
});
