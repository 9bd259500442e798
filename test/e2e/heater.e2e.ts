import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { Canvas } from "./support/canvas";
import { Dialog } from "./support/dialog";
import { HOSTS, INSTALL_LIMIT_MS, startHost } from "./support/hosts";
import type { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";

const MODULES = [
  { address: 1, model: "LM-7060" },
  { address: 2, model: "LM-7018" },
];
const watch = (id: string, channel: number) => [
  { id: `read-${id}`, type: "dcon-dio-read", bus: "bus", address: 1, source: "outputs", channel, interval: 250, wires: [[id]] },
  { id, type: "debug", active: true, tosidebar: true, complete: "payload" },
];
/** The plant, and the test's view of it. The user's own flow starts empty. */
const PLANT = [
  { id: "mine", type: "tab", label: "Heater" },
  { id: "plant", type: "tab", label: "Plant" },
  { id: "bus", type: "dcon-bus", transport: "simulator", modules: MODULES },
  ...onTab("plant", [
    { id: "set", type: "inject", props: [], repeat: "", wires: [["world"]] },
    { id: "world", type: "dcon-simulate", bus: "bus", address: 2 },
    ...watch("heater", 0),
    ...watch("naive", 1),
  ]).map((node, index) => ({ ...node, x: 200, y: 40 + 50 * index })),
];

for (const host of HOSTS) {
  describe(`a heater made of nodes from the palette, on ${host.name}`, () => {
    let red: NodeRed, browser: Browser, page: Page, errors: string[];
    let canvas: Canvas, read: string, threshold: string;

    /** Fills in only what a node cannot do without. */
    async function place(id: string, address: string, channel: string) {
      const dialog = await Dialog.open(page, id);
      await dialog.field("address").fill(address);
      await dialog.field("channel").selectOption(channel);
      await dialog.close();
    }

    const set = (payload: object) => red.inject("set", { payload });
    async function becomes(relay: string, on: boolean) {
      red.comms.debugs.length = 0;
      await red.comms.debug(relay, (value) => value === on);
    }

    before(async function () {
      this.timeout(INSTALL_LIMIT_MS);
      red = await startHost(host, { flows: PLANT });
      browser = await launchBrowser();
      ({ page, errors } = await openEditor(browser, red.url));
      canvas = new Canvas(page, red);
      read = await canvas.drag("dcon-analog-read", 400, 150);
      threshold = await canvas.drag("dcon-threshold", 620, 150);
      await canvas.wire(read, threshold);
    });
    after(() => Promise.all([browser?.close(), red?.stop()]));
    afterEach(() => assert.deepEqual(errors, []));

    it("is told in a sentence what its limits will do", async () => {
      const dialog = await Dialog.open(page, threshold);
      const sentence = () => dialog.form.locator("[data-sentence]").innerText();
      assert.match(await dialog.form.locator(".dcon-doubt").innerText(), /reads all channels/);
      await dialog.field("onAt").fill("60");
      assert.match(await sentence(), /^Always off/);
      await dialog.field("offAt").fill("65");
      await dialog.field("onWhen").selectOption("high");
      assert.match(await sentence(), /^Always off.*crossed/);
      assert.match((await dialog.reason("offAt")) ?? "", /must be below/);
      await dialog.field("onWhen").selectOption("low");
      assert.equal(await sentence(), "On at or below 60, off at or above 65, off with no reading.");
      await dialog.close();
    });

    it("is warned of a reader that gives several sensors' readings", async () => {
      const doubtWith = async (split: boolean) => {
        const reader = await Dialog.open(page, read);
        await reader.field("address").fill("2");
        await reader.field("split").setChecked(split);
        await reader.close();
        const dialog = await Dialog.open(page, threshold);
        const doubt = await dialog.form.locator(".dcon-doubt").innerText();
        await dialog.close("cancel");
        return doubt;
      };
      assert.match(await doubtWith(true), /^Several sensors/);
      assert.match(await doubtWith(false), /reads all channels/);
    });

    it("goes off when the sensor breaks and when its module is silent, and a Switch node does not turn one on", async () => {
      const [relay, naiveRelay] = [await canvas.drag("dcon-dio-write", 850, 150), await canvas.drag("dcon-dio-write", 850, 300)];
      await place(read, "2", "0");
      await place(relay, "1", "0");
      await place(naiveRelay, "1", "1");
      await canvas.wire(threshold, relay);

      const rules = [
        { t: "lt", v: "60", vt: "num" },
        { t: "gt", v: "65", vt: "num" },
      ];
      const setTo = (to: string) => ({ id: to, type: "change", rules: [{ t: "set", p: "payload", pt: "msg", to, tot: "bool" }] });
      const naive = [
        { id: "switch", type: "switch", property: "payload", propertyType: "msg", rules, outputs: 2 },
        setTo("true"),
        setTo("false"),
      ];
      await page.evaluate(`void RED.nodes.import(${JSON.stringify(onTab("mine", naive).map((node) => ({ ...node, x: 400, y: 400 })))})`);
      await canvas.wire(read, "switch");
      for (const [port, id] of ["true", "false"].entries()) await canvas.wire("switch", id, port).then(() => canvas.wire(id, naiveRelay));

      await canvas.deploy();

      await set({ analog: [20] });
      await becomes("naive", true);
      await set({ analog: [70] });
      await becomes("naive", false);
      await becomes("heater", false);
      red.comms.clear();
      await set({ analog: [null] });
      await red.comms.status(read, ({ text }) => text === "AI0 open wire");
      await red.comms.status(threshold, ({ text }) => text === "off: no readings");
      assert.deepEqual([...new Set([...red.comms.values("naive"), ...red.comms.values("heater")])], [false]);

      for (const fault of [{ analog: [null] }, { online: false }]) {
        await set({ analog: [20] });
        await becomes("heater", true);
        await set(fault);
        await becomes("heater", false);
      }
    });

    it("needs a name for its reading beside a permit, and is warned of a name that no node sends, or two", async () => {
      const doubtWith = async (nodes: object[]) => {
        await page.evaluate(`void RED.nodes.import(${JSON.stringify(onTab("mine", nodes).map((node) => ({ ...node, x: 400, y: 500 })))})`);
        for (const { id } of nodes)
          await page.evaluate(
            `void RED.nodes.addLink({ source: RED.nodes.node("${id}"), sourcePort: 0, target: RED.nodes.node("${threshold}") })`,
          );
        const dialog = await Dialog.open(page, threshold);
        await dialog.field("permits").fill("!fault");
        assert.match((await dialog.reason("reading")) ?? "", /needs a name/);
        await dialog.field("reading").fill("oven");
        assert.match(await dialog.form.locator("[data-sentence]").innerText(), /fault = false/);
        const doubts = await dialog.form.locator(".dcon-doubt").allInnerTexts();
        await dialog.close("cancel");
        return doubts.join();
      };
      const drive = (id: string) => ({ id, type: "dcon-modbus-points", names: ["fault"] });
      assert.match(await doubtWith([drive("first")]), /^No node .* sends “oven”/);
      assert.equal(await doubtWith([{ id: "oven", type: "dcon-analog-read", channel: 0, topic: "plant/oven" }]), "");
      assert.match(await doubtWith([drive("second")]), /^Several nodes send “fault”/);
    });
  });
}
