// Renews docs/images from the product. It is no test, and needs what the browser tests need.
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { readExample } from "./support/examples";
import { INSTALL_LIMIT_MS, NODE_RED_5, startHost } from "./support/hosts";
import type { NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";
import { Pymodbus } from "./support/pymodbus";
import { ROOT, useScratch } from "./support/scratch";

const TAB = { id: "tab", type: "tab", label: "Cabinet" };
const MODULES = ["LM-7060", "LM-7018", "M7244"].map((model, index) => ({ address: index + 1, model }));
const METER = { ir: [{ format: "f", value: 230.4, order: "CDAB" }, { format: "h", value: -53 }, 4998], hr: [0] };

const file = (name: string) => join(ROOT, "docs", "images", `${name}.png`);
const showsStatus = (page: Page, hasText: RegExp) => page.locator(".red-ui-flow-node-status-label", { hasText }).first().waitFor();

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

  it("flow", async () => {
    await red.deploy(readExample("demo"));
    const { page } = await openEditor(browser, red.url);
    await showsStatus(page, /RL1 on/);
    await showsStatus(page, /^on$/);
    const boxes = await page
      .locator(".red-ui-flow-node-group")
      .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    const [x, y] = (["left", "top"] as const).map((side) => Math.min(...boxes.map((box) => box[side])) - 10);
    const [right, bottom] = (["right", "bottom"] as const).map((side) => Math.max(...boxes.map((box) => box[side])) + 10);
    await page.screenshot({ path: file("flow"), clip: { x, y, width: right - x, height: bottom - y } });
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
    await panel.root.locator(".dcon-add-all").click();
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
