import assert from "node:assert/strict";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { systemClock } from "../../src/clock";
import { parseMap } from "../../src/maps/parse-map";
import { MAP_MODEL, SimulatedLine } from "../../src/simulator";
import { SerialEnd } from "../support/far-ends";
import { countActions } from "./support/actions";
import { launchBrowser, openEditor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog } from "./support/dialog";
import { INSTALL_LIMIT_MS, NODE_RED_5, startHost } from "./support/hosts";
import type { FlowNode, NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

/** A folder for a picture of the editor at the end of each test. */
const { SCREENSHOTS } = process.env;
const SDM630 = parseMap({ library: "eastron-sdm630" });

describe("a library device on a unit's card", () => {
  let browser: Browser, red: NodeRed, port: SerialEnd, page: Page, errors: string[], panel: Panel;

  const find = (selector: string) => panel.body.locator(selector);
  const nodesOfType = (type: string) =>
    page.evaluate<FlowNode[]>(`RED.nodes.createCompleteNodeSet().filter(({ type }) => type === "${type}")`);
  const rows = async () => (await nodesOfType("dcon-bus"))[0].devices as FlowNode[];

  before(async function () {
    this.timeout(INSTALL_LIMIT_MS);
    const modules = [1, 30].map((address) => ({ address, model: MAP_MODEL, map: () => SDM630 }));
    const line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: false, lively: false, modules });
    for (const meter of line.modules) meter.apply({ points: { voltage_l1: 230.4, energy_total: 1234.5 } });
    [browser, red] = await Promise.all([launchBrowser(), startHost(NODE_RED_5)]);
    // After the other processes, which would inherit it.
    port = new SerialEnd();
    await port.plugIn();
    await port.serve(line);
    ({ page, errors } = await openEditor(browser, red.url, { viewport: { width: 1440, height: 900 } }));
  });
  after(async () => {
    await Promise.all([browser?.close(), red?.stop()]);
    await port?.dispose();
  });
  afterEach(async function () {
    if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${this.currentTest?.title.slice(0, 15).replace(/\W+/g, "-")}.png`) });
    assert.deepEqual(errors, []);
  });

  // The test after it goes on from where it ends.
  it("takes 8 actions from an empty editor to an SDM630's named values, and 10 to a flow that gives them", async () => {
    const counted = await countActions(page);
    const canvas = new Canvas(page, red);
    panel = await Panel.showByHand(page);
    await panel.root.getByRole("button", { name: "Add a bus" }).click();
    await new Dialog(page, "", true).ready();
    await page.fill("#node-config-input-path", port.config.path!);
    await page.click("#node-config-dialog-ok");
    await panel.root.getByText("Deploy to start the bus").waitFor();
    await canvas.deploy();
    await panel.root.getByRole("button", { name: "Scan", exact: true }).click();
    assert.equal(await find(".dcon-map").inputValue(), "");
    await find(".dcon-map").click();
    await page.keyboard.type("Eastron SDM6\n");
    await find(".dcon-live-point").filter({ hasText: "voltage_l1" }).getByText("230.4 V").waitFor();
    const [value, view] = await Promise.all([
      find(".dcon-live-point").first().boundingBox(),
      panel.root.locator(".dcon-body").boundingBox(),
    ]);
    assert.deepEqual([await counted(), value!.y + value!.height <= view!.y + view!.height], [8, true]);

    await find(".dcon-add").click();
    await until("the nodes", async () => (await nodesOfType("debug")).length === 1);
    await canvas.deploy();
    const values = await red.comms.debug<Record<string, number>>((await nodesOfType("debug"))[0].id);
    assert.deepEqual([values.voltage_l1, values.energy_total, await counted()], [230.4, 1234.5, 10]);
    const [[map], [node]] = [await nodesOfType("dcon-modbus-map"), await nodesOfType("dcon-modbus-points")];
    assert.deepEqual(await rows(), [{ name: "eastron-sdm630-1", address: "1", model: `map:${map.id}` }]);
    assert.deepEqual([map.library, node.address, node.map], ["eastron-sdm630", "eastron-sdm630-1", ""]);
    assert.equal(await page.evaluate(`RED.nodes.node("${node.id}").valid`), true);
  });

  it("never takes the meter's model code for a value, and shares one map between two meters", async () => {
    await panel.scan(30, 30, true);
    await panel.open(30, "modbus");
    await find(".dcon-map").selectOption("library:eastron-sdm630");
    await find("[data-tab=registers]").click();
    await find("[name=table]").selectOption("input");
    await find("[name=count]").fill("1");
    await find(".dcon-read").click();
    await find("[data-offset='0']").getByText("0x4366").waitFor();
    await find("[data-offset='0'] [data-format=uint16]").click();
    await find(".dcon-add").click();
    await find("> .dcon-notice").getByText("only whole pairs").waitFor();
    await find("[name=name]").fill("half");
    await find(".dcon-add-point").click();
    await find(".dcon-point-form").getByText("only whole pairs").waitFor();

    await panel.addAll();
    const [first, second] = await rows();
    assert.deepEqual([second.name, second.model, (await nodesOfType("dcon-modbus-map")).length], ["eastron-sdm630-30", first.model, 1]);
  });
});
