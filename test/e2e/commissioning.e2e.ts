import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Browser, Locator, Page } from "playwright-core";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { SimulatedLine } from "../../src/simulator";
import { SerialEnd, TcpEnd, type FarEnd } from "../support/far-ends";
import { countActions } from "./support/actions";
import { launchBrowser, openEditor } from "./support/browser";
import { Dialog } from "./support/dialog";
import { INSTALL_LIMIT_MS, NODE_RED_4, NODE_RED_5, startHost } from "./support/hosts";
import type { FlowNode, NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

const MODULES = ["LM-7060", "LM-7018", "M7244"].map((name, index) => ({ address: index + 1, model: findModel(name)! }));

/**
 * Node-RED 4 takes one action more to show the panel, and a gateway two more to open the list of transports and choose. On a serial port
 * one action gives the modules' checksum setting to the bus. Through the gateway their rows get it, which takes none.
 */
const SETUPS = [
  { host: NODE_RED_4, End: SerialEnd, actions: 10 },
  { host: NODE_RED_5, End: SerialEnd, actions: 9 },
  { host: NODE_RED_4, End: TcpEnd, actions: 11 },
];

for (const { host, End, actions } of SETUPS) {
  const isSerial = End === SerialEnd;
  describe(`commissioning on ${host.name}, through a ${isSerial ? "serial port" : "gateway"}`, () => {
    let browser: Browser, red: NodeRed, port: FarEnd, line: SimulatedLine, page: Page, errors: string[], panel: Panel;
    const switched: unknown[] = [];

    const editorNodes = () => page.evaluate<FlowNode[]>("RED.nodes.createCompleteNodeSet()");
    const editorBus = async () => (await editorNodes()).find(({ type }) => type === "dcon-bus")!;
    const hasFocus = (locator: Locator) => locator.and(page.locator(":focus")).waitFor();

    async function deploy() {
      const before = red.comms.deploys;
      await page.click("#red-ui-header-button-deploy");
      await until("the deploy", () => red.comms.deploys > before);
    }

    before(async function () {
      this.timeout(INSTALL_LIMIT_MS);
      line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: true, lively: false, modules: MODULES });
      line.observe((event) => event.kind === "outputs" && switched.push(event.outputs));
      line.modules[0].set({ inputs: [true, false, true, false] });
      line.modules[1].set({ analog: [21.5] });
      line.modules[2].set({ inputs: [false, true, false, false] });
      browser = await launchBrowser();
      red = await startHost(host);
      // After the other processes, which would inherit it and keep it open when it is unplugged.
      port = new End();
      await port.plugIn();
      await port.serve(line);
      ({ page, errors } = await openEditor(browser, red.url, { viewport: { width: 1440, height: 900 } }));
    });
    after(async () => {
      await Promise.all([browser?.close(), red?.stop()]);
      await port?.dispose();
    });
    afterEach(() => assert.deepEqual([errors, switched], [[], []]));

    // The tests after it go on from where it ends.
    it(`takes ${actions} actions from an empty editor to readings from three modules with the checksum on`, async () => {
      const counted = await countActions(page);
      panel = await Panel.showByHand(page);
      await panel.root.getByRole("button", { name: "Add a bus" }).click();
      await new Dialog(page, "", true).ready();
      if (isSerial) await page.fill("#node-config-input-path", port.config.path!);
      else {
        await page.locator("#node-config-input-transport").click();
        await page.keyboard.press("ArrowDown");
        await page.keyboard.press("Enter");
        await page.fill("#node-config-input-host", `${port.config.host}:${port.config.port}`);
      }
      await page.click("#node-config-dialog-ok");
      await panel.root.getByText("Deploy to start the bus").waitFor();
      await deploy();
      await panel.root.getByRole("button", { name: "Scan", exact: true }).click();
      for (const [address, protocol, model] of [
        [1, "dcon", "7060"],
        [2, "dcon", "7018"],
        [3, "modbus", "M7244"],
      ] as const) {
        await panel.card(address, protocol).getByText(model, { exact: true }).waitFor();
      }
      await panel.root.getByText(/^Not tried yet: .*addresses above 16 \(\d+\s(s|min)\)/).waitFor();
      await panel.root.getByText(isSerial ? /other baud rates \(\d+\smin\)/ : /Left out: other baud rates/).waitFor();
      if (isSerial) {
        await panel.card(1).getByRole("button", { name: "Use these settings" }).click();
        await panel.card(2).getByText("Deploy to run the bus at 9600 baud, checksum on").waitFor();
      }
      await panel.addAll();
      await deploy();

      const own = isSerial ? undefined : true;
      assert.deepEqual(
        ((await editorBus()).devices as FlowNode[]).map(({ name, model, checksum, keep }) => [name, model, checksum, keep !== undefined]),
        [
          ["relays-1", "7060", own, true],
          ["analog-in-2", "7018", own, true],
          ["digital-3", "M7244", undefined, true],
        ],
      );
      const nodes = await editorNodes();
      const reading = (name: string) => red.comms.debug<Record<string, unknown>>(nodes.find((node) => node.name === name)!.id);
      assert.deepEqual((await reading("relays-1")).inputs, [true, false, true, false]);
      assert.equal((await reading("analog-in-2"))[0], 21.5);
      assert.deepEqual((await reading("digital-3")).inputs, [false, true, false, false]);
      for (const text of ["1010", "21.5", "0100"]) await page.locator(".red-ui-flow-node-status-label", { hasText: text }).waitFor();
      await page.locator("g.red-ui-flow-node-label", { hasText: /analog-in-2.* analog/ }).waitFor();
      assert.equal(await counted(), actions);
    });
    if (!isSerial) return;

    it("has an open card's values in view", async () => {
      for (const [address, protocol, first, last] of [
        [3, "modbus", "DI1", "DO4"],
        [2, "dcon", "AI0", "AI7"],
        [1, "dcon", "IN1", "RL4"],
      ] as const) {
        await panel.open(address, protocol);
        await panel.body.locator("[aria-checked], [data-quality]").first().waitFor();
        const view = (await panel.root.locator(".dcon-body").boundingBox())!;
        for (const shown of [panel.card(address, protocol).locator(".dcon-card-head"), panel.channel(first), panel.channel(last)]) {
          const { y, height } = (await shown.boundingBox())!;
          assert.ok(y >= view.y - 1 && y + height <= view.y + view.height + 1, `${shown} is at ${y}, outside ${JSON.stringify(view)}`);
        }
      }
    });

    it("adds nodes for the picked channels, with the palette's defaults", async () => {
      const before = (await editorNodes()).map(({ id }) => id);
      await page.evaluate("RED.nodes.getType('dcon-analog-read').defaults.deadband.value = 0.25");
      for (const [address, ticks] of [
        [2, { "analog-read": ["AI0", "AI5"] }],
        [1, { "dio-read": ["IN2", "RL3"], "dio-write": ["RL1", "RL3"] }],
      ] as const) {
        await panel.open(address);
        await panel.body.locator(".dcon-add").click();
        for (const [group, labels] of Object.entries(ticks)) {
          for (const label of labels) await panel.body.locator(`[data-group=${group}]`).getByLabel(label).click();
        }
        await panel.body.locator(".dcon-add-picked").click();
        await panel.body.locator(".dcon-picker").waitFor({ state: "detached" });
      }
      const added = (await editorNodes()).filter(({ id, bus }) => bus && !before.includes(id));
      assert.deepEqual(
        added.map(({ type, channel, source, deadband }) => `${type} ${channel} ${source ?? deadband ?? ""}`.trim()),
        ["dcon-analog-read 0 0.25", "dcon-analog-read 5 0.25", "dcon-dio-read 1 inputs", "dcon-dio-read 2 outputs", "dcon-dio-write 2"],
      );
    });

    it("can be worked with the keyboard", async () => {
      await page.evaluate("RED.sidebar.show('info'); RED.actions.invoke('dcon:show-panel')");
      await hasFocus(panel.root.locator(".dcon-bar select"));
      const [scan, stop, lock] = [".dcon-scan-start", ".dcon-scan-cancel", ".dcon-lock"].map((each) => panel.root.locator(each));
      await scan.press("Enter");
      await hasFocus(stop);
      await page.keyboard.press("Enter");
      await hasFocus(scan);

      await panel.open(1);
      await lock.press("Enter");
      await hasFocus(page.locator(".dcon-no"));
      // Node-RED 5 focuses that button too, from a timer, which a key can overtake.
      await page.evaluate("new Promise((resolve) => setTimeout(resolve))");
      for (const [key, button] of [
        ["Tab", "yes"],
        ["Tab", "no"],
        ["Shift+Tab", "yes"],
      ]) {
        await page.keyboard.press(key);
        await hasFocus(page.locator(`.dcon-${button}`));
      }
      await page.keyboard.press("Escape");
      await hasFocus(lock);
      await page.locator(".dcon-confirm").waitFor({ state: "detached" });
      assert.ok(await panel.channel("RL1").isDisabled());
    });

    it("saves the traffic as a file", async () => {
      await panel.unfold("dcon-traffic");
      const [download] = await Promise.all([page.waitForEvent("download"), panel.root.getByText("Save traffic").click()]);
      const text = readFileSync(await download.path(), "utf8");
      assert.match(text, new RegExp(`^node-red-contrib-dcon: \\d[^]*^node-red: ${host.nodeRed}\\.[^]*^checksum: true$[^]* reply `, "m"));
      assert.ok(!text.includes(port.config.path!));
      await panel.root.locator(".dcon-traffic > summary").press("Enter");
    });

    it("names the modules that other settings would lose, and takes them as a step that can be undone", async () => {
      line.modules[0].set({ init: true, powerCycle: true });
      // The module keeps its address and drops the checksum, by a frame from another master.
      const other = await line.open({ data: () => undefined, lost: () => undefined });
      const heard = new Promise<void>((resolve) => line.observe((event) => "text" in event && event.text === "!09" && resolve()));
      other.write(Buffer.from("%0009400600\r"));
      await heard;
      await other.close();
      line.modules[0].set({ init: false, powerCycle: true });

      await panel.open(1);
      await panel.card(1).locator(".dcon-card-head").click();
      await panel.root.locator(".dcon-scan-start").click();
      const use = panel.card(9).locator(".dcon-use");
      await use.click({ timeout: 90_000 });
      assert.match(await panel.answer("no"), /checksum off\?[^]*no longer answer: .*analog-in-2 #2\. /);
      assert.equal((await editorBus()).checksum, true);
      await use.click();
      await panel.answer("yes");
      await panel.card(9).getByText("Deploy to run").waitFor();
      assert.equal((await editorBus()).checksum, false);
      await page.evaluate("RED.actions.invoke('core:undo')");
      await use.waitFor();
      assert.equal((await editorBus()).checksum, true);
    });

    it("shows no state that is over when the adapter goes and returns", async () => {
      const green = panel.root.locator(".dcon-card .dcon-dot[data-colour=green]");
      await green.first().waitFor();
      port.unplug();
      await panel.root.getByText("Not connected", { exact: true }).waitFor();
      assert.equal(await green.count(), 0);
      // The port is "lost" until the first try to open it again, a second later.
      await panel.root.getByText("Cannot open").first().waitFor();
      await Promise.all([page.waitForResponse("**/discover?*"), panel.root.locator(".dcon-scan-start").click()]);
      await panel.open(2);
      await panel.body.locator("[data-tab=settings]").click();
      await panel.body.getByText("Cannot open").waitFor();
      await port.plugIn();
      await panel.root.getByText("Connected", { exact: true }).waitFor();
      await green.first().waitFor();
      assert.doesNotMatch(await panel.root.innerText(), /Cannot open|Lost /);
    });
  });
}
