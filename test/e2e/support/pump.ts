import assert from "node:assert/strict";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { DEFAULT_SETTINGS } from "../../../src/bus";
import { findModel } from "../../../src/catalog/lookup";
import { systemClock } from "../../../src/clock";
import { SimulatedLine } from "../../../src/simulator";
import { SerialEnd } from "../../support/far-ends";
import { launchBrowser, openEditor } from "./browser";
import { Canvas } from "./canvas";
import { Dialog } from "./dialog";
import type { NodeRed } from "./node-red";
import { until } from "./until";

const MODULES = ["LM-7060", "I-7017"].map((name, index) => ({ address: index + 1, model: findModel(name)! }));

/** Into the folder that SCREENSHOTS names, if it is set. */
async function shoot(page: Page, name: string) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `pump-${name}.png`) });
}

/** Level → threshold → pump, with nothing filled in but the port, the addresses, the level's channel and the two limits. */
async function build(page: Page, canvas: Canvas, path: string) {
  await page.evaluate(`RED.editor.editConfig("", "dcon-bus", "_ADD_")`);
  const bus = new Dialog(page, "", true);
  await bus.ready();
  await bus.field("path").fill(path);
  await bus.close();

  const level = await canvas.drag("dcon-analog-read", 400, 150);
  const threshold = await canvas.drag("dcon-threshold", 620, 150);
  const pump = await canvas.drag("dcon-dio-write", 850, 150);
  await canvas.wire(level, threshold);
  await canvas.wire(threshold, pump);

  let dialog = await Dialog.open(page, level);
  await dialog.field("address").fill("2");
  await dialog.row("scale").locator(".red-ui-editableList-addButton").click();
  await dialog.field("channel").selectOption("0");
  await dialog.close();
  dialog = await Dialog.open(page, threshold);
  await dialog.field("onAt").fill("30");
  await dialog.field("offAt").fill("80");
  await dialog.close();
  dialog = await Dialog.open(page, pump);
  await dialog.field("address").fill("1");
  await dialog.close();
  await canvas.deploy();
  return level;
}

/** Builds a pump control in the editor of this Node-RED, and shows on a pseudo-terminal that each fault of the level stops the pump. */
export async function checkPump(red: NodeRed): Promise<void> {
  const line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: false, lively: false, modules: MODULES });
  const [relays, input] = line.modules;
  const browser = await launchBrowser();
  const port = new SerialEnd();
  try {
    await port.plugIn();
    await port.serve(line);
    let starts = 0;
    line.observe((event) => event.kind === "outputs" && event.outputs[0] && starts++);
    const pumpIs = (on: boolean) => until(`the pump to be ${on ? "on" : "off"}`, () => relays.outputs[0] === on, 30_000);
    const { page, errors } = await openEditor(browser, red.url);

    // The input leaves the factory set to ±10 V. As a current, its 5 V would be a level of 6.25 %.
    input.set({ analog: [5] });
    const level = await build(page, new Canvas(page, red), port.config.path);
    const levelShows = (text: string) => red.comms.status(level, (status) => status.text === text);
    await levelShows("AI0 wrong input type");
    const dialog = await Dialog.open(page, level);
    await dialog.form.locator(".dcon-input-range", { hasText: /±10 V.*its scale is for mA/ }).waitFor();
    await shoot(page, "volts");
    await dialog.close("cancel");
    assert.equal(starts, 0);

    const buses = ((await (await red.request("GET", "flows")).json()) as { id: string; type: string }[]).filter(
      ({ type }) => type === "dcon-bus",
    );
    const setType = async (type: string) => {
      const answer = await red.request("POST", `dcon/buses/${buses[0].id}/modules/dcon/2/configure`, { changes: { type } });
      assert.ok("value" in ((await answer.json()) as object));
      input.set({ analog: [5] });
    };
    const faults: [shown: string, begin: () => unknown, end: () => unknown][] = [
      ["AI0 93.75 %", () => input.set({ analog: [19] }), () => input.set({ analog: [5] })],
      ["AI0 under range", () => input.set({ analog: [0] }), () => input.set({ analog: [5] })],
      ["AI0 wrong input type", () => setType("08"), () => setType("0D")],
      ["2 (02h) offline", () => input.set({ online: false }), () => input.set({ online: true })],
    ];
    await setType("0D");
    for (const [index, [shown, begin, end]] of faults.entries()) {
      await pumpIs(true);
      red.comms.clear();
      await begin();
      await Promise.all([pumpIs(false), levelShows(shown)]);
      await shoot(page, `stopped-${index}`);
      await end();
    }
    await pumpIs(true);
    assert.deepEqual(errors, []);
  } finally {
    await browser.close();
    await red.stop();
    await port.dispose();
  }
}
