import assert from "node:assert/strict";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { Dialog } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { Pymodbus } from "./support/pymodbus";
import { useScratch } from "./support/scratch";

/** A made-up list with Dutch headings, saved by LibreOffice. Its scales divide. */
const WORKBOOK = join(__dirname, "../support/heat-pump.xlsx");
/** 45.2 °C, -5.3 °C and 100.000 kWh; then -1.5 K and the mode 2. */
const REGISTERS = { ir: [452, 0xffcb, 0x0001, 0x86a0], hr: [0xfffd, 2] };

describe("from a vendor's workbook to values, in a real editor", () => {
  const scratch = useScratch();
  let server: Pymodbus;
  let red: NodeRed;
  let browser: Browser;

  before(async () => {
    server = await Pymodbus.start("tcp", { 1: { co: [false], di: [false], ...REGISTERS } }, scratch);
    red = await NodeRed.start({
      flows: [
        { id: "tab", type: "tab", label: "tab" },
        { id: "bus", type: "dcon-bus", ...server.bus, timeout: 5000 },
        { id: "map", type: "dcon-modbus-map", name: "heat pump" },
        ...onTab("tab", [
          { id: "node", type: "dcon-modbus-points", bus: "bus", map: "map", address: 1, interval: 200, wires: [["out"]] },
          { id: "out", type: "debug", active: true, tosidebar: true, complete: "true" },
        ]),
      ],
    });
    browser = await launchBrowser();
  });
  after(async () => {
    await Promise.all([browser?.close(), red?.stop()]);
    await server?.stop();
  });

  it("imports a workbook with unknown headings and dividing scales, and reads the right values", async () => {
    const { page, errors } = await openEditor(browser, red.url);
    const dialog = await Dialog.open(page, "map");
    await page.click('[data-action="import"]');
    await page.setInputFiles(".dcon-import input[type=file]", WORKBOOK);
    await page.getByText("choose which of them holds: Address").waitFor();
    await page.getByLabel("Plaats").selectOption("address");
    await page.selectOption('[data-question="numbering"]', "reference");
    assert.equal(await page.inputValue('[data-question="sheet"]'), "Registers");
    await page.selectOption('[data-word="s8"]', "int16");
    await page.getByText('Check: "Deler" is "2"').waitFor();
    await page.getByLabel("Deler").selectOption("scale");
    await page.getByLabel("It divides").check();
    await page.waitForSelector('[data-action="append"]:enabled');
    const roles = await page.locator(".dcon-roles select").evaluateAll((all) => all.map((each) => (each as HTMLSelectElement).value));
    assert.deepEqual(roles, ["name", "address", "type", "unit", "scale", "access", "texts"]);
    assert.match(
      await page.innerText(".dcon-worked"),
      /^Line 4\. Aanvoer FC 4 reads from wire offset 0 \(30001\) → int16 → raw 524 gives 52\.4 °C/,
    );
    await page.click('[data-action="append"]');
    await dialog.close();
    await page.click("#red-ui-header-button-deploy");

    const { payload, dcon } = await red.comms.debug<{ payload: object; dcon: { text: Record<string, string> } }>("out");
    assert.deepEqual(payload, { Aanvoer: 45.2, Buiten: -5.3, Energie: 100, Correctie: -1.5, Stand: 2 });
    assert.equal(dcon.text.Stand, "koelen");
    assert.deepEqual(errors, []);
  });
});
