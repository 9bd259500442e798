import assert from "node:assert/strict";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";
import { Pymodbus } from "./support/pymodbus";
import { useScratch } from "./support/scratch";
import { until } from "./support/until";

/** A folder for pictures of the card. */
const { SCREENSHOTS } = process.env;
const METER = { hr: [0], co: [true, false, true], ir: [{ format: "f", value: 230.4, order: "CDAB" }, { format: "h", value: -53 }, 4998] };
const NAME = "<b>voltage";
const MANY = Array.from({ length: 2000 }, (_, index) => ({ name: `p${index}`, table: "input", start: index, unit: "W" }));

describe("a Modbus unit of no known model, in the panel", () => {
  const scratch = useScratch();
  let browser: Browser, red: NodeRed, server: Pymodbus;

  before(async () => {
    server = await Pymodbus.start("tcp", { 0: METER, 255: METER }, scratch);
    [browser, red] = await Promise.all([launchBrowser(), NodeRed.start({ flows: [] })]);
  });
  after(() => Promise.all([browser?.close(), red?.stop(), server?.stop()]));

  const added = (page: Page, type: string) =>
    page.evaluate<Record<string, string>[]>(`RED.nodes.createCompleteNodeSet().filter(({ type }) => type === "${type}")`);

  for (const [language, unit] of [
    ["en-US", 0],
    ["zh-CN", 255],
  ] as const) {
    it(`goes from the viewer to a deployed, named value, on unit ${unit} in ${language}`, async () => {
      await red.deploy([
        { id: "tab", type: "tab", label: "Flow" },
        { id: "line", type: "dcon-bus", ...server.bus, timeout: 2000 },
        { id: "many", type: "dcon-modbus-map", name: "Many", points: MANY },
        { id: "user", z: "tab", type: "dcon-modbus-points", bus: "line", address: 9, map: "many", x: 200, y: 40 },
      ]);
      await red.request("POST", "dcon/buses/line/scan", { from: unit, to: unit, protocols: ["modbus"], timeout: 1000 });
      const { page, errors } = await openEditor(browser, red.url, { language, viewport: { width: 1400, height: 1500 } });
      const panel = await Panel.show(page);
      const find = (selector: string) => panel.body.locator(selector);
      const picture = async (name: string) =>
        SCREENSHOTS && panel.card(unit, "modbus").screenshot({ path: join(SCREENSHOTS, `${name}-${language}.png`) });
      await panel.card(9, "modbus").getByText("Many").waitFor();
      await panel.open(unit, "modbus");

      await find(".dcon-add").click();
      await find("> .dcon-notice:not(:empty)").waitFor();
      await find(".dcon-read").click();
      await find(".dcon-advice li").first().waitFor();
      await picture("refused");
      await find("[name=table]").selectOption("coil");
      await find("[name=count]").fill("3");
      await find(".dcon-read").click();
      await find("[data-offset='2'][data-on='1']").click();
      await find(".dcon-add").click();
      await picture("bits");
      await find("[name=table]").selectOption("input");
      await find("[name=count]").fill("4");
      await find(".dcon-read").click();
      await find("[data-offset='2'] summary").click();
      await find(".dcon-all-values").waitFor();
      await picture("values");
      await find("[name=find]").fill("230");
      await find("[data-offset='0'] [data-format='float32 CDAB']").click();
      await find(".dcon-add").click();
      await find("[name=name]").fill(NAME);
      await find("[name=unit]").fill("V");
      await picture("point");
      await find(".dcon-add-point").click();
      await find("[data-offset='1'] [data-format='float32 ABCD']").click();
      await find("[name=name]").fill("mistake");
      await find(".dcon-add-point").click();
      await page.evaluate("RED.actions.invoke('core:undo')");
      await find("[name=find]").fill("-5.3");
      await find("[data-offset='2'] [data-format=int16]").click();
      await find("[name=name]").fill("temperature");
      await find(".dcon-add-point").click();
      await find(".dcon-add").click();

      await page.click("#red-ui-header-button-deploy");
      await until("the deploy", async () => !(await page.evaluate("RED.nodes.dirty()")));
      const payloads = [];
      for (const { id } of await added(page, "debug")) payloads.push(await red.comms.debug(id!));
      assert.deepEqual(payloads, [true, 230.4, { [NAME]: 230.4, temperature: -5.3 }]);
      await find(".dcon-live-point").filter({ hasText: NAME }).getByText("230.4 V").waitFor();
      await picture("points");

      const [request] = await Promise.all([
        page.waitForRequest((each) => each.postData()?.includes('"many"') === true),
        find(".dcon-map").selectOption("many"),
      ]);
      assert.equal(request.postDataJSON().names.length, 20);
      await find("[data-quality=refused]").first().waitFor();
      await picture("many");
      await find(".dcon-next").click();
      await find(".dcon-live-point").first().getByText("p20", { exact: true }).waitFor();
      await find(".dcon-previous").click();
      await find("[data-quality=refused]").first().waitFor();
      await find(".dcon-pause").click();
      await find(".dcon-age:not(:empty)").waitFor();
      await find(".dcon-pause").click();
      await find("[data-quality=refused]").first().waitFor();
      await find("[name=filter]").fill("p1999");
      assert.deepEqual([await find(".dcon-live-point").count(), errors], [1, []]);
      await page.close();
    });
  }
});
