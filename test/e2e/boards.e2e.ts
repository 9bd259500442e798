import assert from "node:assert/strict";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { startGateway, type Gateway } from "../support/gateway";
import { launchBrowser, openEditor } from "./support/browser";
import { Dialog, importNode, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";

const BOARD = "modbus:8DI@32+32DO@16:reversed";
/** A folder for pictures of the dialog and the card. */
const { SCREENSHOTS } = process.env;

describe("Modbus modules and boards, in a real editor", () => {
  let browser: Browser, red: NodeRed, gateway: Gateway;

  before(async () => {
    [browser, gateway] = await Promise.all([launchBrowser(), startGateway({ 1: "modbus:ADAM-4055", 2: BOARD, 3: "M-7019R" })]);
    const bus = { id: "line", type: "dcon-bus", ...gateway.config, timeout: 500 };
    red = await NodeRed.start({ flows: [{ id: "tab", type: "tab", label: "Flow" }, bus] });
  });
  after(() => Promise.all([browser?.close(), red?.stop(), gateway?.stop()]));

  for (const language of ["en-US", "zh-CN"]) {
    it(`the dialog takes a board by its counts and offsets, in ${language}`, async () => {
      const { page, errors } = await openEditor(browser, red.url, { language });
      await importNode(page, { id: "pump", type: "dcon-dio-write", bus: "line", address: 255, channel: 0 });
      let dialog = await Dialog.open(page, "pump");
      const field = (name: string) => dialog.form.locator(`.dcon-board [name=${name}]`);
      const note = (text: string) => dialog.form.locator(".dcon-board-note", { hasText: text }).waitFor();
      const models = await dialog.options("model");
      assert.deepEqual(
        ["M-7060", "modbus:ADAM-4068", "M-7051", "M-7017"].map((model) => models.includes(model)),
        [true, true, false, false],
      );
      await dialog.field("model").selectOption("board");
      assert.match((await dialog.reason("model"))!, /32/);
      await field("outputs").fill("8");
      await note("255");
      assert.equal(await field("reversed").isVisible(), false);
      for (const [name, value] of Object.entries({ inputs: 8, firstInput: 32, outputs: 32, firstOutput: 16 }))
        await field(name).fill(`${value}`);
      await note("DO24");
      await field("reversed").check();
      await dialog.field("channel").selectOption("31");
      if (SCREENSHOTS) await page.locator(".red-ui-tray").screenshot({ path: join(SCREENSHOTS, `board-${language}.png`) });
      await dialog.close();
      const { saved, problems } = await inspect(page, "pump");
      assert.deepEqual([saved.model, saved.channel, problems ?? []], [BOARD, "31", []]);
      dialog = await Dialog.open(page, "pump");
      assert.deepEqual([await field("firstOutput").inputValue(), await field("reversed").isChecked(), errors], ["16", true, []]);
      await page.close();
    });
  }

  it("the panel knows an ADAM, and drives other units as the model that is chosen", async () => {
    const { page, errors } = await openEditor(browser, red.url);
    const panel = await Panel.show(page);
    await panel.scan(1, 3, true);
    gateway.modules[0].set({ inputs: [true] });
    await panel.open(1, "modbus");
    await panel.sees("DI0", true);
    assert.doesNotMatch(await panel.card(1, "modbus").innerText(), /Settings|calls itself/);

    gateway.modules[2].set({ analog: [21.5] });
    await panel.open(3, "modbus");
    await panel.body.locator(".dcon-model > select").selectOption("M-7019R");
    await panel.channel("AI0").getByText("21.5 °C").waitFor();

    await panel.open(2, "modbus");
    await panel.body.locator(".dcon-model > select").selectOption("board");
    for (const [name, value] of Object.entries({ firstOutput: "16", outputs: "32" })) {
      await panel.body.locator(`[name=${name}]`).fill(value);
      await page.keyboard.press("Tab");
    }
    await panel.body.locator("[name=reversed]").check();
    await panel.sees("DO31", false);
    await panel.unlock();
    await panel.channel("DO31").press("Enter");
    await panel.sees("DO31", true);
    if (SCREENSHOTS) await panel.root.screenshot({ path: join(SCREENSHOTS, "board-card.png") });
    assert.deepEqual([gateway.modules[1].outputs.indexOf(true), errors], [31, []]);
  });
});
