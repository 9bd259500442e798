// Renews docs/images/recipes from the recipes' flows. It is no test, and needs what the browser tests need:
//
//   npm run build && npx mocha --no-config -r tsx/cjs -t 180000 test/e2e/recipe-pictures.ts
import type { Browser, Page } from "playwright-core";
import { Broker } from "./support/broker";
import { launchBrowser, openEditor } from "./support/browser";
import { readExample } from "./support/examples";
import { INSTALL_LIMIT_MS, NODE_RED_5, startHost } from "./support/hosts";
import type { NodeRed } from "./support/node-red";
import { shoot, showsStatus } from "./support/picture";
import { idIn, readRecipe, RECIPES } from "./support/recipes";
import { useScratch } from "./support/scratch";

/** The button to press, and the status that shows that the flow is at work. */
const SCENES: Record<string, [button: string, status: RegExp]> = {
  "pump-by-level": ["low", /RL1 on/],
  interlock: ["open", /^1000$/],
  "button-and-door": ["press", /RL1 on/],
  "run-hours": ["start", /0\.00[1-9]/],
  "delayed-alarm": ["warm", /^on$/],
  "pulse-meter": ["draw", /IN1 200/],
  "energy-meter": ["more", /1240 kWh/],
  "dial-in-gateway": ["run", /RL1 on/],
  scada: ["hot", /150 °C/],
  "vendor-tool": ["steady", /50 Hz/],
  "slow-device": ["plug", /21.5 °C/],
  "fitting-a-spare": ["compare", /as kept/],
  "copying-a-site": ["on", /RL1 on/],
};

const shootFlow = (page: Page, name: string) =>
  shoot(page, `recipes/${name}`, page.locator(".red-ui-flow-node-group, .red-ui-flow-link-line"));

describe("the recipes' pictures", () => {
  const scratch = useScratch();
  let browser: Browser, red: NodeRed, page: Page, broker: Broker;

  before(async function () {
    this.timeout(INSTALL_LIMIT_MS);
    broker = new Broker(scratch("broker"));
    await broker.start();
    const flows = [...RECIPES.flatMap(readRecipe), ...readExample("pump-house")];
    const env = { DCON_SITE: "plant", DCON_BOX: "pumps", MQTT_URL: broker.url };
    [browser, red] = await Promise.all([launchBrowser(), startHost(NODE_RED_5, { flows, env })]);
    ({ page } = await openEditor(browser, red.url, { viewport: { width: 1700, height: 900 } }));
    await page.addStyleTag({ content: ".red-ui-workspace-chart-grid { display: none }" });
  });
  after(() => Promise.all([browser?.close(), red?.stop(), broker?.stop()]));

  for (const name of RECIPES) {
    it(name, async () => {
      const [button, hasText] = SCENES[name];
      await page.evaluate(`RED.workspaces.show("${idIn(name, "tab")}")`);
      await page.locator(`[id="${idIn(name, button)}"]`).waitFor();
      await red.inject(idIn(name, button));
      await showsStatus(page, hasText);
      await shootFlow(page, name);
    });
  }

  it("pump-house", async () => {
    await page.evaluate('RED.workspaces.show("pump-house-tab")');
    await showsStatus(page, /6 of 6 online/);
    await page
      .locator(".red-ui-flow-node-status-label", { hasText: /no value|connecting/ })
      .first()
      .waitFor({ state: "detached" });
    await shootFlow(page, "pump-house");
  });
});
