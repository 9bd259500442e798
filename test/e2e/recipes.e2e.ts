// The recipes in a real Node-RED, with a real store, socat and editor. Their timing and faults are in recipe-faults.e2e.ts.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine } from "../../src/simulator";
import { launchBrowser, openEditor } from "./support/browser";
import { Child, freePort } from "./support/child";
import { inspect } from "./support/dialog";
import { onBus } from "./support/examples";
import { NodeRed } from "./support/node-red";
import { idIn, readRecipe, RECIPES } from "./support/recipes";
import { ROOT, useScratch } from "./support/scratch";
import { until } from "./support/until";

const ALL = RECIPES.flatMap(readRecipe);
/** 3.6 s or more, which the simulated motor cannot run before the flow stops it at a start. */
const SOME_HOURS = /^0\.0{0,2}[1-9]/;
const settings = { contextStorage: { default: { module: "localfilesystem" } } };

/** The page's socat command, started again whenever it ends, and a gateway that calls it while `dials` is set. */
async function startDialIn() {
  const [gatewayPort, busPort] = [await freePort(), await freePort()];
  const args = /^ *socat (.*)$/m
    .exec(readFileSync(join(ROOT, "docs/recipes/dial-in-gateway.md"), "utf8"))![1]
    .replace(/:502([01])/g, (_, last) => (last === "0" ? `:${gatewayPort},bind=127.0.0.1` : `:${busPort}`))
    .replace("10.8.0.2", "127.0.0.1")
    .split(" ");
  const line = new SimulatedLine({
    clock: systemClock,
    line: { baudRate: 9600, parity: "none", stopBits: 1 },
    checksum: false,
    lively: false,
    modules: [{ address: 1, model: findModel("LM-7060")! }],
  });
  const site = { dials: false, busPort, module: line.modules[0], switched: [] as boolean[], socket: undefined as Socket | undefined };
  line.observe((event) => event.kind === "outputs" && site.switched.push(event.outputs[0]));
  const wire = await line.open({ data: (chunk) => site.socket?.write(chunk), lost: () => undefined });

  let socat: Child;
  let running = true;
  const serving = (async () => {
    for (; running; await sleep(100)) await (socat = new Child("socat", args)).ended;
  })();
  const dialling = setInterval(() => {
    if (!site.dials || site.socket) return;
    const socket = (site.socket = connect({ host: "127.0.0.1", port: gatewayPort, noDelay: true }));
    socket.on("data", (chunk) => wire.write(chunk)).on("error", () => undefined);
    socket.on("close", () => site.socket === socket && (site.socket = undefined));
  }, 100);

  return Object.assign(site, {
    async stop() {
      running = false;
      clearInterval(dialling);
      site.socket?.destroy();
      await Promise.all([socat.stop(), serving, wire.close()]);
    },
  });
}

describe("the recipes in Node-RED", () => {
  const scratch = useScratch();
  let red: NodeRed;

  before(async () => (red = await NodeRed.start({ flows: [], settings, userDir: scratch() })));
  after(() => red?.stop());

  const press = (recipe: string, button: string) => red.inject(idIn(recipe, button));
  const shows = <T>(recipe: string, debug: string, test: (value: T) => boolean) => red.comms.debug(idIn(recipe, debug), test, 60_000);
  const says = (recipe: string, node: string, pattern: RegExp) =>
    red.comms.status(idIn(recipe, node), ({ text = "" }) => pattern.test(text), 60_000);

  it("import from the menu with no invalid node, run side by side as imported, and keep their totals through a restart", async () => {
    const browser = await launchBrowser();
    try {
      const { page, errors } = await openEditor(browser, red.url);
      for (const name of RECIPES) {
        await page.evaluate("RED.actions.invoke('core:show-examples-import-dialog')");
        const dialog = page.locator("#red-ui-clipboard-dialog-import-tab-examples");
        // 100 ms after it opens, the dialog finds its clipboard tab empty and disables Import, whatever has been chosen by then.
        await page.evaluate("new Promise((resolve) => setTimeout(resolve, 150))");
        // The tree slides open, so a click by position can land on the wrong row.
        for (const row of ["node-red-contrib-dcon", "recipes"]) await dialog.getByText(row, { exact: true }).dispatchEvent("click");
        const folder = dialog.locator("li", { has: page.getByText("recipes", { exact: true }) }).last();
        await folder.getByText(name, { exact: true }).dispatchEvent("click");
        await page.click("#red-ui-clipboard-dialog-ok");
        await page.waitForFunction(`RED.nodes.node("${idIn(name, "about")}")`);
      }
      for (const { id } of ALL.filter(({ type }) => type !== "tab")) assert.deepEqual((await inspect(page, id)).problems ?? [], [], id);
      await page.click("#red-ui-header-button-deploy");
      await says("pump-by-level", "level", /50 %/);
      assert.deepEqual(errors, []);
    } finally {
      await browser.close();
    }
    await press("pump-by-level", "low");
    await press("interlock", "open");
    await press("button-and-door", "open");
    await press("run-hours", "start");
    await press("delayed-alarm", "break");
    await press("pulse-meter", "dial");
    await press("energy-meter", "more");
    await press("dial-in-gateway", "on");
    await says("pump-by-level", "pump", /RL1 on/);
    await says("interlock", "relays", /1000/);
    await says("button-and-door", "contact", /IN2 off/);
    await says("run-hours", "hours", SOME_HOURS);
    await shows("delayed-alarm", "notify", (text) => text === "sensor failed");
    await shows<{ litres: number }>("pulse-meter", "water", ({ litres }) => litres === 5000);
    await shows<{ today: number }>("energy-meter", "meter", ({ today }) => today > 5 && today <= 6);
    await shows<boolean[]>("dial-in-gateway", "inputs", (inputs) => inputs.join() === "true,false,false,false");

    await red.stop();
    const startedAt = Date.now();
    red = await NodeRed.start({ settings, userDir: scratch() });
    await says("run-hours", "hours", SOME_HOURS);
    // The simulated meter starts afresh, and draws 10 litres.
    await shows<{ litres: number }>("pulse-meter", "water", ({ litres }) => litres >= 5000 && litres <= 5010);
    const { since } = await shows<{ since: number }>("energy-meter", "meter", () => true);
    assert.ok(since < startedAt);
  });

  it("reach a gateway that dials in through the page's socat command", async () => {
    const recipe = "dial-in-gateway";
    const site = await startDialIn();
    const siteIs = (state: string) => until(state, () => red.comms.values(idIn(recipe, "site")).at(-1) === state, 60_000);
    const simulatorOnly = ["try", "on", "off", "unplug", "plug", "world"].map((node) => idIn(recipe, node));
    const real = readRecipe(recipe).filter(({ id }) => !simulatorOnly.includes(id));
    const flows = onBus(real, { transport: "tcp", host: "127.0.0.1", port: site.busPort });
    try {
      await red.deploy(flows);
      await siteIs("no gateway");
      await press(recipe, "run");
      await until("the write to fail", () => red.comms.debugs.some(({ id, level }) => id === idIn(recipe, "relay") && level === 20));

      site.module.set({ inputs: [false, true, true, false] });
      site.dials = true;
      await siteIs("online");
      await shows<boolean[]>(recipe, "inputs", (inputs) => inputs.join() === "false,true,true,false");
      assert.deepEqual(site.switched, [], "a write to an absent site is not delivered later");

      await press(recipe, "run");
      await until("the relay to go on", () => site.switched.includes(true));
      site.dials = false;
      site.socket!.destroy();
      await siteIs("no gateway");
      site.dials = true;
      await siteIs("online");
      await until("the relay to go off", () => !site.module.outputs[0]);

      const call = site.socket;
      await red.deploy(flows);
      await until("the gateway to call again", () => site.socket !== call);
      site.module.set({ inputs: [false, false, false, true] });
      await shows<boolean[]>(recipe, "inputs", (inputs) => inputs.join() === "false,false,false,true");
      assert.deepEqual(site.switched, [true, false]);
    } finally {
      await site.stop();
    }
  });
});
