import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { Dialog, inspect } from "./support/dialog";
import { HOSTS, INSTALL_LIMIT_MS, startHost } from "./support/hosts";
import type { FlowNode, NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { ROOT } from "./support/scratch";
import { until } from "./support/until";

const TYPES = Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"))["node-red"].nodes);
const CONFIG_TYPES = ["dcon-bus", "dcon-modbus-map", "dcon-server"];
const MODELS = { 1: "LM-7060", 2: "LM-7018", 3: "LM-7011", 4: "M7244", 5: "I-7024" };

const at = (address: number, settings: object = {}) => ({ bus: "bus", address, ...settings });

/** A type that is not named needs only a bus and an address. */
const SETTINGS: Record<string, object> = {
  "dcon-dio-read": at(1, { interval: 1000 }),
  "dcon-dio-write": at(1, { channel: 1 }),
  "dcon-analog-read": at(2, { channel: 0, interval: 1000 }),
  "dcon-analog-write": at(5, { operation: "read", channel: 0 }),
  "dcon-alarm": at(3, { interval: 1000 }),
  "dcon-watchdog": at(1, { mode: "manual" }),
  "dcon-modbus-coil": at(4),
  "dcon-modbus-register": at(4, { operation: "write", start: 0 }),
  "dcon-modbus-points": at(4, { map: "map" }),
  "dcon-serve": { server: "server", map: "map", unit: 1 },
  "dcon-gateway": { server: "server", bus: "bus", units: [{ unit: 2, address: "offered" }] },
  // Disabled, as it would complain that this bus lists no devices.
  "dcon-mqtt": { bus: "bus", topic: "plant/box1", d: true, wires: [[], []] },
  "dcon-scan": { bus: "bus" },
  "dcon-command": { bus: "bus" },
  "dcon-threshold": { onAt: 1, offAt: 2 },
};

const OURS = TYPES.filter((type) => !CONFIG_TYPES.includes(type)).map((type, index) => ({
  ...{ x: 200 + (index % 2) * 320, y: 60 + Math.floor(index / 2) * 60, wires: [[]] },
  ...{ id: type, type, ...(SETTINGS[type] ?? at(1)) },
}));

const FLOWS: FlowNode[] = [
  { id: "tab", type: "tab", label: "Flow" },
  // As text, so that the editor learns the models only from the running bus, as on a real line.
  {
    id: "bus",
    type: "dcon-bus",
    transport: "simulator",
    modules: JSON.stringify(Object.entries(MODELS).map(([address, model]) => ({ address, model }))),
    devices: [{ name: "offered", address: 20, model: "LM-7060" }],
  },
  { id: "map", type: "dcon-modbus-map", points: [{ name: "first", start: 0 }] },
  { id: "server", type: "dcon-server", transport: "serial", path: "no-such-port" },
  ...onTab("tab", [
    ...OURS,
    { id: "grouped", type: "dcon-dio-write", g: "group", ...at(1, { channel: 2 }), x: 200, y: 740, wires: [[]] },
    { id: "group", type: "group", style: { label: true }, nodes: ["grouped"], x: 0, y: 0, w: 0, h: 0 },
    { id: "silent", type: "dcon-dio-write", bus: "bus", address: 9, model: "7060", channel: 0, x: 520, y: 660, wires: [[]] },
    {
      id: "press",
      type: "inject",
      repeat: "",
      crontab: "",
      once: false,
      onceDelay: 0.1,
      topic: "",
      props: [{ p: "payload" }],
      payload: "true",
      payloadType: "bool",
      x: 200,
      y: 660,
      wires: [["silent"]],
    },
  ]),
];

for (const host of HOSTS) {
  describe(`the canvas, the palette and the debug pane of ${host.name}`, () => {
    let red: NodeRed, browser: Browser, editor: Editor, page: Page;

    async function load() {
      await page?.close();
      editor = await openEditor(browser, red.url, { theme: host.themes.at(-1), viewport: { width: 1440, height: 900 } });
      page = editor.page;
    }
    const drawn = (id: string) => page.locator(`g[id="${id}"]`);

    /** As when the editor is loaded while the modules are off. */
    async function forgetModels() {
      await page.route("**/dcon/buses/bus/modules", (route) => route.fulfill({ json: [] }));
      await page.evaluate("RED.events.emit('flows:loaded')");
      await drawn("dcon-dio-write").getByText("#1 write ch 1").waitFor();
    }

    before(async function () {
      this.timeout(INSTALL_LIMIT_MS);
      red = await startHost(host, { flows: FLOWS });
      browser = await launchBrowser();
    });
    after(() => Promise.all([browser?.close(), red?.stop()]));
    afterEach(() => assert.deepEqual(editor.errors, []));

    it("reloading and deploying three times leaves flows.json as it is", async () => {
      const files: string[] = [];
      for (let round = 0; round < 3; round++) {
        for (const id of ["dcon-dio-read", "dcon-analog-read", "dcon-alarm"]) await red.comms.status(id, ({ shape }) => shape === "dot");
        await load();
        await drawn("dcon-dio-write").getByText("7060 #1 write RL2").waitFor();
        if (round === 1) await forgetModels();
        assert.equal(await page.evaluate("RED.nodes.filterNodes({}).filter((node) => !node.valid).map((node) => node.id).join()"), "");
        const { deploys } = red.comms;
        await page.evaluate("RED.nodes.dirty(true)");
        await page.click("#red-ui-header-button-deploy");
        await until("the deploy", () => red.comms.deploys > deploys);
        files.push(readFileSync(join(red.userDir, "flows.json"), "utf8"));
        assert.equal(files.at(-1), files[0]);
      }
      // The editor has its own order of nodes and keys, and fills in Node-RED's own nodes.
      const ours = (flows: FlowNode[]) => Object.fromEntries(flows.flatMap((node) => (TYPES.includes(node.type) ? [[node.id, node]] : [])));
      assert.deepEqual(ours(JSON.parse(files[0]!)), ours(FLOWS));
    });

    describe("once loaded", () => {
      before(async () => page ?? (await load()));

      it("the debug pane shows an error's cause and advice with nothing to expand", async () => {
        await page.evaluate("RED.sidebar.show('debug')");
        await red.inject("press");
        const shown = page.locator(".red-ui-debug-msg-level-20 .red-ui-debug-msg-payload");
        await shown.filter({ hasText: /^Error: Module 9 \(09h\) did not answer .*\. Check .{30,}[^.]$/ }).waitFor();
        assert.equal(await shown.locator(".red-ui-debug-msg-object-handle").count(), 0);
      });

      it("a node has the writers' colour for as long as it is set to write", async () => {
        const fill = (id: string) =>
          drawn(id)
            .locator("> .red-ui-flow-node")
            .evaluate((shape) => getComputedStyle(shape).fill);
        const writing = await fill("dcon-dio-write");
        const writers = async () => {
          const fills = await Promise.all(OURS.map(({ id }) => fill(id)));
          return OURS.filter((_, index) => fills[index] === writing).map(({ id }) => id.replace("dcon-", ""));
        };
        assert.deepEqual(await writers(), ["dio-write", "modbus-register", "modbus-request", "command"]);
        const dialog = await Dialog.open(page, "dcon-modbus-points");
        await dialog.field("operation").selectOption("write");
        await dialog.close();
        await until("the points node to change colour", async () => (await writers()).includes("modbus-points"));
      });

      it("the palette finds nodes by what they are wired to, in either language", async () => {
        for (const [word, wanted, unwanted] of [
          ["relay", "dio-write", "analog-read"],
          ["Temperature", "analog-read", "dio-write"],
          ["digital", "dio-read", "analog-read"],
          ["电表", "modbus-points", "dio-read"],
          ["", "dio-read", ""],
        ]) {
          await page.locator("#red-ui-palette-search input").fill(word!);
          await page.locator("#red-ui-palette-search input").press("End");
          await page.locator(`[data-palette-type="dcon-${unwanted}"]`).waitFor({ state: "hidden" });
          await page.locator(`[data-palette-type="dcon-${wanted}"]`).waitFor();
        }
      });

      it("quick add finds them by the same words, and its node takes the only bus", async () => {
        const users = () => page.evaluate<number>("RED.nodes.node('bus').users.length");
        const before = await users();
        await page.locator("#red-ui-workspace-chart").click({ position: { x: 700, y: 300 }, modifiers: ["Control"] });
        await page.locator("#red-ui-type-search-input").pressSequentially("Relay");
        const found = page.locator("#red-ui-type-search li:visible");
        await found.filter({ hasText: "dcon-analog-read" }).waitFor({ state: "detached" });
        const types = (await found.allInnerTexts()).map((text) => /\(dcon-(.*)\)/.exec(text)?.[1]);
        assert.equal(types[0], "dio-write");
        assert.deepEqual(types.filter(Boolean).sort(), ["dio-read", "dio-write", "modbus-coil", "threshold"]);
        await found.filter({ hasText: "dcon-dio-write" }).click();
        await until("the bus to count the node", async () => (await users()) === before + 1);
      });

      it("a node from the palette takes the only bus and polls, unless it is set to write; a pasted one does neither", async () => {
        const newest = () => page.evaluate<string>("RED.view.selection().nodes[0].id");
        async function drag(type: string) {
          const from = page.locator(`[data-palette-type="dcon-${type}"]`);
          await from.hover();
          await page.mouse.down();
          await page.mouse.move(700, 800, { steps: 5 });
          await page.mouse.up();
          return newest();
        }
        const fields = async (id: string) => {
          const { bus, interval } = (await inspect(page, id)).saved;
          return [bus, interval];
        };

        assert.deepEqual(await fields(await drag("analog-read")), ["bus", 1000]);
        const dialog = await Dialog.open(page, await drag("modbus-coil"));
        await dialog.field("operation").selectOption("write");
        await dialog.close();
        assert.deepEqual(await fields(dialog.id), ["bus", 0]);

        await page.evaluate(
          `void RED.view.importNodes([{ id: "pasted", type: "dcon-latch", bus: "", x: 9, y: 9 }], { touchImport: true })`,
        );
        assert.deepEqual(await fields("pasted"), ["", undefined]);

        await page.evaluate(`void RED.nodes.import([{ id: "second", type: "dcon-bus", transport: "simulator" }])`);
        assert.deepEqual(await fields(await drag("counter")), ["", 1000]);
      });

      it("the watchdog's dialog shows the safe values or why it cannot, and leads to where they are set", async () => {
        const post = (action: string, body: object) => red.request("POST", `dcon/buses/bus/modules/dcon/1/${action}`, body);
        await post("output", { channel: 1, value: true });
        await post("store", { kind: "safe", value: [false, true, false, false] });
        await post("output", { channel: 1, value: false });

        const dialog = await Dialog.open(page, "dcon-watchdog");
        const values = dialog.form.locator(".dcon-safe-values");
        for (const [address, text] of [
          ["9", /^Not known: .* Module 9/],
          ["${ADDRESS}", /^Not known without an address/],
          ["5", /^AO0 0 V/],
          ["1", /^RL1 off\s*RL2 on\s*RL3 off\s*RL4 off$/],
        ] as const) {
          await dialog.field("address").fill(address);
          await values.filter({ hasText: text }).waitFor();
          assert.ok(await dialog.form.getByText("Settings → Safe and power-on values").isVisible(), address);
        }
        await dialog.field("name").fill("guard");
        await dialog.form.getByRole("button", { name: "show where to set them" }).click();
        const safe = page.locator('[data-station="dcon-1"] .dcon-stored [data-kind=safe]', { hasText: "RL2" });
        await safe.waitFor();
        await page.locator(".dcon-settings [data-key=address]").waitFor();
        await page.locator(".dcon-stored > fieldset:enabled").waitFor();
        const [row, view] = [(await safe.boundingBox())!, (await page.locator(".dcon-body").boundingBox())!];
        assert.ok(row.y >= view.y && row.y + row.height <= view.y + view.height, JSON.stringify({ row, view }));
        assert.equal((await inspect(page, dialog.id)).saved.name, "guard");
      });
    });
  });
}
