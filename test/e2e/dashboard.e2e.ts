import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { inspect } from "./support/dialog";
import { onBus, readExample } from "./support/examples";
import { HOSTS, INSTALL_LIMIT_MS, NODE_RED_5, startHost } from "./support/hosts";
import type { NodeRed } from "./support/node-red";
import { until } from "./support/until";

const FLOWS = readExample("dashboard");

for (const host of HOSTS) {
  describe(`the dashboard example on ${host.name}`, () => {
    let red: NodeRed, browser: Browser, page: Page;

    before(async function () {
      this.timeout(INSTALL_LIMIT_MS);
      red = await startHost(host, { flows: FLOWS, packages: ["@flowfuse/node-red-dashboard@1.31"] });
      browser = await launchBrowser();
      page = await browser.newPage();
      await page.goto(`${red.url}dashboard/plant`);
    });
    after(() => Promise.all([browser?.close(), red?.stop()]));
    afterEach(() => assert.doesNotMatch(red.log, /\[error\]/));

    const press = (button: string) => red.inject(`dashboard-${button}`);
    const widget = (name: string) => page.locator(`#nrdb-ui-widget-dashboard-${name}`);
    const shows = (name: string, text: RegExp) => widget(name).filter({ hasText: text }).waitFor();
    const toggle = () => widget("switch").locator("input");

    async function relayIs(on: boolean) {
      await shows("relay", on ? /On/ : /Off/);
      await until(`the switch to be ${on}`, async () => (await toggle().isChecked()) === on);
    }

    it("switches the relay, and stays with it when a write is refused", async () => {
      await relayIs(false);
      await toggle().click();
      await relayIs(true);
      await press("trip");
      await relayIs(false);
      await toggle().click();
      await page.getByText(/did not take the write/).waitFor();
      await relayIs(false);
      await press("mend-relay");
      await toggle().click();
      await relayIs(true);
    });

    it("shows a broken wire and silent modules as that, also on a page that is opened later", async () => {
      await press("mend-sensor");
      await shows("gauge", /22/);
      await widget("chart").locator("canvas, svg").first().waitFor();
      await press("break");
      await shows("sensor", /Broken wire/);
      await widget("gauge").waitFor({ state: "hidden" });

      await Promise.all([press("unplug-sensor"), press("unplug-relay")]);
      for (const reload of [false, true]) {
        if (reload) await page.reload();
        for (const name of ["sensor", "relay", "input-0", "input-3"]) await shows(name, /No reply/);
        for (const name of ["gauge", "switch"]) await widget(name).waitFor({ state: "hidden" });
      }

      await Promise.all([press("mend-sensor"), press("mend-relay")]);
      await shows("sensor", /OK/);
      await shows("gauge", /22/);
      await shows("input-0", /On|Off/);
      await toggle().waitFor();
    });

    if (host !== NODE_RED_5) return;
    it("shows no gauge and no switch from a deploy until the first reading", async () => {
      await red.deploy(onBus(FLOWS, { modules: [], timeout: 60_000 }));
      await page.reload();
      await shows("sensor", /Sensor/);
      for (const name of ["gauge", "switch"]) await widget(name).waitFor({ state: "hidden", timeout: 15_000 });
      await red.deploy(FLOWS);
      for (const name of ["gauge", "switch"]) await widget(name).waitFor();
    });

    it("has no invalid node", async () => {
      const editor = await openEditor(browser, red.url);
      for (const { id } of FLOWS.filter(({ type }) => type !== "tab"))
        assert.deepEqual((await inspect(editor.page, id)).problems ?? [], [], id);
    });
  });
}
