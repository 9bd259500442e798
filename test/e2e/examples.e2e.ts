import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Browser } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import type { Status } from "./support/comms";
import { inspect } from "./support/dialog";
import { checkDemo, readExample } from "./support/examples";
import { NodeRed, type FlowNode } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { ROOT } from "./support/scratch";
import { until } from "./support/until";

// The dashboard needs another package. It and the folder of recipes have test files of their own.
const NAMES = readdirSync(join(ROOT, "examples"))
  .map((file) => parse(file).name)
  .filter((name) => name !== "dashboard" && name !== "recipes");
const ALL = NAMES.flatMap((name) => readExample(name));

/** Presses a button of an example, and waits until a debug node shows that value, or any. */
type Step = (button: string, debug?: string, shown?: unknown) => Promise<void>;
type Story = (step: Step) => Promise<void>;

describe("the examples", () => {
  let red: NodeRed;
  let browser: Browser;
  let example: string;

  // Whatever the shell has set, the MQTT example must find no broker here.
  before(async () => (red = await NodeRed.start({ flows: [], env: { DCON_SITE: "", DCON_BOX: "", MQTT_URL: "" } })));
  before(async () => (browser = await launchBrowser()));
  beforeEach(() => red.comms.clear());
  after(() => Promise.all([browser?.close(), red?.stop()]));

  /** Forgets what was shown so far, and presses a button. */
  function press(button: string) {
    red.comms.clear();
    return red.inject(`${example}-${button}`);
  }

  function shows(debug: string, expected: unknown) {
    const test = typeof expected === "function" ? (expected as () => boolean) : (value: unknown) => isDeepStrictEqual(value, expected);
    return red.comms.debug(`${example}-${debug}`, test, 45_000);
  }

  async function pressShows(button: string, debug: string, expected: unknown) {
    await press(button);
    await shows(debug, expected);
  }

  async function heaterGoesOff(cool: () => Promise<void>, fault: () => Promise<void>) {
    await cool();
    await until("the heater to be on", () => red.comms.values(`${example}-heater`).at(-1) === true);
    red.comms.clear();
    await fault();
    await shows("heater", false);
    // Not "pulse ended": the flow itself switches it off.
    await red.comms.status(`${example}-write`, ({ text }) => text === "RL1 off");
  }

  const anyHigh = (bits: boolean[]) => bits.length === 4 && bits.includes(true);
  const matching = (pattern: RegExp) => (text: string) => pattern.test(text);

  /** What each example's comment promises. */
  const TRIALS: Record<string, () => Promise<unknown>> = {
    demo: () => checkDemo(red),
    async thermostat() {
      await shows("state", false);
      for (const fault of ["warm", "break", "unplug"])
        await heaterGoesOff(
          () => red.inject("thermostat-cold"),
          () => press(fault),
        );
    },
    async "pulse-meter"() {
      await shows("rate", (rate: number) => rate > 0);
      for (const button of ["cut", "clear"]) {
        const before = (await shows("litres", (litres: number) => litres >= 1)) as number;
        await pressShows(button, "litres", (litres: number) => litres >= before + 2);
        assert.ok(red.comms.values("pulse-meter-litres").every((litres) => Number(litres) >= before && Number(litres) < before + 100));
      }
    },
    async "door-latch"() {
      await shows("opened", true);
      await red.comms.status("door-latch-chime", ({ text }) => text === "pulse ended");
      await pressShows("open", "opened", true);
    },
    async "fail-safe-watchdog"() {
      await shows("state", false);
      await pressShows("start", "pump", true);
      await pressShows("hang", "state", true);
      await shows("pump", false);
      await pressShows("start", "refused", "WATCHDOG_TRIPPED");
      await pressShows("resume", "state", false);
      // The refused write has the read node send "off" once more, which may come before or after the reset.
      assert.ok(!red.comms.values("fail-safe-watchdog-pump").includes(true));
      await pressShows("start", "pump", true);
    },
    async alarm() {
      await shows("high", false);
      await red.comms.status("alarm-configure", ({ shape }) => shape === "dot");
      await pressShows("hot", "high", true);
      await pressShows("normal", "high", false);
      await pressShows("latched", "high", false);
      await pressShows("hot", "high", true);
      await press("normal");
      await sleep(1500);
      assert.deepEqual(red.comms.values("alarm-high"), [], "a latched alarm stays");
      await pressShows("clear", "high", false);
    },
    async m7244() {
      await shows("unit", 1);
      await shows("inputs", anyHigh);
      await pressShows("toggle", "outputs", [true, false, false, false]);
    },
    async "meter-and-sensor"() {
      type Meter = Record<string, number>;
      const first = (await shows("meter", (values: Meter) => Math.abs(values["Voltage L1"]! - 230) < 3)) as Meter;
      assert.deepEqual([Object.keys(first).length, Math.round(first.Frequency!)], [12, 50]);
      await shows("meter", (values: Meter) => values["Energy imported"]! > first["Energy imported"]!);
      await shows("temperature", (celsius: number) => Math.abs(celsius - 21) <= 1);
      await pressShows("frost", "temperature", -5.3);
      await pressShows("thaw", "temperature", 21.5);
    },
    async drive() {
      await pressShows("slow", "state", { speed: 25, command: 1 });
      await pressShows("stop", "state", { speed: 25, command: 0 });
      await pressShows("fast", "state", { speed: 50, command: 1 });
      await pressShows("hang", "state", { speed: 0, command: 0 });
    },
    async "modbus-request"() {
      await pressShows("write", "result", ({ fc }: { fc: number }) => fc === 16);
      await pressShows("read", "result", [215, 5]);
      await pressShows("raw", "result", "0400d70005");
      await pressShows("unknown", "refused", matching(/exception 1 /));
    },
    async "modbus-server"() {
      await shows("written", { setpoint: 20 });
      await red.comms.status("modbus-server-serve", ({ fill, text }) => fill === "green" && text === "1 client");
      await pressShows("ask", "result", ([tenths]: number[]) => tenths > 0 && tenths < 0x8000);
      await pressShows("set", "written", { setpoint: 21.5 });
      await pressShows("on", "written", { RL1: true });
    },
    async scan() {
      const found = (await shows("found", Array.isArray)) as { protocol: string; address: number }[];
      assert.deepEqual(found.map(({ protocol, address }) => `${protocol} ${address}`).sort(), ["dcon 1", "dcon 16", "dcon 2", "modbus 5"]);
      await pressShows("ask", "settings", ({ name }: { name: string }) => name === "7018");
    },
    async "error-handling"() {
      await shows("module", "online");
      await pressShows("banana", "flow", matching(/banana/));
      await pressShows("unplug", "module", "offline");
      await shows("wiring", matching(/01h/));
      await pressShows("plug", "module", "online");
    },
    async "analog-output"() {
      await pressShows("half", "volts", 5);
      await pressShows("wrong", "refused", matching(/12.*0 to 10/));
      assert.deepEqual(red.comms.values("analog-output-volts"), []);
    },
    async "reports-and-commands"() {
      await shows("inputs", anyHigh);
      await pressShows("ask", "reply", "!014060");
    },
    // With a broker, each of these two has a test file of its own.
    async "pump-house"() {
      await red.comms.status("pump-house-pump", ({ text = "" }) => text.startsWith("RL1 on"), 60_000);
      await red.comms.status("pump-house-serve", ({ fill }) => fill === "green");
      await red.comms.status("pump-house-mqtt", ({ fill }) => fill === "red");
    },
    async "mqtt-edge-box"() {
      await shows("why", matching(/topic uses the environment variable DCON_SITE, which is not set$/));
      assert.doesNotMatch(red.log, /mqtt-broker/);
    },
  };

  for (const name of NAMES) {
    it(`${name} deploys and gives its output`, async () => {
      const logged = red.log.length;
      example = name;
      await red.deploy(readExample(name));
      await TRIALS[name]!();
      // The pump house has no Catch node, so the log is where it names the variable that it lacks here.
      const expected =
        name === "pump-house"
          ? ["[error] [dcon-mqtt:everything] Error: topic uses the environment variable DCON_SITE, which is not set"]
          : null;
      assert.deepEqual(red.log.slice(logged).match(/\[error\].*/g), expected);
    });
  }

  it("run all at once with no warning from Node.js", async () => {
    await red.deploy(ALL);
    assert.doesNotMatch(red.log, /\(node:\d+\) (?!\[DEP)/);
  });

  it("the demo switches its heater off when the wire breaks, and when the module is silent", async () => {
    example = "demo";
    await red.deploy([
      ...readExample("demo"),
      ...onTab("demo-tab", [
        { id: "set", type: "inject", wires: [["world"]] },
        { id: "world", type: "dcon-simulate", bus: "demo-bus", address: 2 },
      ]),
    ]);
    for (const fault of [{ analog: [null] }, { online: false }]) {
      await heaterGoesOff(
        () => red.inject("set", { payload: { analog: [20] } }),
        () => red.inject("set", { payload: fault }),
      );
    }
  });

  it("the door latch sounds no chime for an opening from before its start, or during an outage", async () => {
    example = "door-latch";
    const flows = (stopped: boolean) => [
      ...readExample(example).map((node) => {
        if (node.id === "door-latch-read") return { ...node, d: stopped, wires: [["door-latch-fresh", "door-latch-raw"]] };
        return node.id === "door-latch-open" ? { ...node, once: false } : node;
      }),
      ...onTab("door-latch-tab", [
        { id: "door-latch-raw", type: "debug", active: true, tosidebar: true, complete: "payload" },
        { id: "set", type: "inject", wires: [["door-latch-world"]] },
      ]),
    ];
    async function ignoresTheOpening() {
      await until("the opening to be read, and a poll after it", () => red.comms.values("door-latch-raw").join().includes("true,false"));
      assert.deepEqual(red.comms.values("door-latch-opened"), []);
    }

    await red.deploy(flows(true));
    await press("open");
    await red.deploy(flows(false), "nodes");
    await ignoresTheOpening();

    await red.inject("set", { payload: { online: false } });
    await red.comms.status("door-latch-read", ({ fill }) => fill === "red");
    await press("open");
    await red.inject("set", { payload: { online: true } });
    await ignoresTheOpening();

    await pressShows("open", "opened", true);
  });

  it("use every node type between them, and otherwise core nodes only", async () => {
    const own = Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"))["node-red"].nodes);
    const sets = (await (await red.request("GET", "nodes")).json()) as { module: string; types: string[] }[];
    const core = ["tab", ...sets.filter(({ module }) => module === "node-red").flatMap(({ types }) => types)];
    assert.deepEqual([...new Set(ALL.map(({ type }) => type))].filter((type) => !core.includes(type)).sort(), own.sort());
  });

  it("need no JavaScript for a heater or a dashboard", () => {
    const types = ["demo", "thermostat", "dashboard"].flatMap((name) => readExample(name)).map(({ type }) => type);
    assert.ok(!types.includes("function") && !types.includes("ui-template"));
  });

  it("give a debug node a status only behind a Status node, since any other's would outlast a fault or an event", () => {
    const targets = ({ wires = [] }: FlowNode) => ALL.filter(({ id }) => (wires as string[][]).flat().includes(id));
    const followers = new Set(ALL.filter(({ type }) => type === "status").flatMap(targets));
    for (const node of followers) for (const next of targets(node)) followers.add(next);
    assert.deepEqual(
      ALL.filter((node) => node.tostatus && !followers.has(node)).map(({ id }) => id),
      [],
    );
  });

  it("each have a comment that explains them, and share no id", () => {
    const names = [...NAMES, "dashboard"];
    const ids = names.flatMap((name) => readExample(name)).map(({ id }) => id);
    for (const name of names)
      assert.ok(
        readExample(name).some(({ type, info }) => type === "comment" && info),
        name,
      );
    assert.equal(new Set(ids).size, ids.length);
  });

  it("show nothing on the canvas of an error or an event that is over", async () => {
    const stories: Record<string, Story> = {
      async "fail-safe-watchdog"(step) {
        await step("start", "pump", true);
        await step("hang", "state", true);
        await step("start", "refused");
        await step("resume", "state", false);
      },
      async "error-handling"(step) {
        await step("banana", "flow");
        await step("good");
        await step("unplug", "module", "offline");
        await step("plug", "module", "online");
      },
      async "analog-output"(step) {
        await step("wrong", "refused");
        await step("half", "volts", 5);
      },
      "door-latch": (step) => step("open", "opened", true),
    };
    const flows = Object.keys(stories).flatMap((name) => readExample(name));
    await red.deploy(flows);
    await red.comms.debug("fail-safe-watchdog-state");

    const tell = ([name, story]: [string, Story]) =>
      story(async (button, debug, shown) => {
        const values = () => red.comms.values(`${name}-${debug}`);
        const before = values().length;
        await red.inject(`${name}-${button}`);
        const fits = (value: unknown) => shown === undefined || value === shown;
        if (debug) await until(`${name} to answer ${button}`, () => values().slice(before).some(fits));
      });
    const [{ page }] = await Promise.all([openEditor(browser, red.url), ...Object.entries(stories).map(tell)]);

    /** The statuses that are not green, by node. */
    async function others() {
      const ids = JSON.stringify(flows.map(({ id }) => id));
      const statuses = await page.evaluate<Status[]>(`${ids}.map((id) => ({ ...RED.nodes.node(id)?.status, id }))`);
      return statuses.filter(({ text, fill }) => text && fill !== "green").map(({ id, text }) => `${id}: ${text}`);
    }
    const expected = ["error-handling-module: online"];
    // If they never settle, the assertion shows how they differ.
    await until("the statuses to settle", async () => isDeepStrictEqual(await others(), expected)).catch(() => undefined);
    assert.deepEqual(await others(), expected);
    await page.close();
  });

  it("all import from the menu into one editor, with no invalid node", async () => {
    await red.deploy([]);
    const { page, errors } = await openEditor(browser, red.url);
    for (const name of NAMES) {
      await page.evaluate("RED.actions.invoke('core:show-examples-import-dialog')");
      const dialog = page.locator("#red-ui-clipboard-dialog-import-tab-examples");
      // 100 ms after it opens, the dialog finds its clipboard tab empty and disables Import, whatever has been chosen by then.
      await page.evaluate("new Promise((resolve) => setTimeout(resolve, 150))");
      // The tree slides open, so a click by position can land on the wrong row.
      for (const row of ["node-red-contrib-dcon", name]) await dialog.getByText(row, { exact: true }).dispatchEvent("click");
      await page.click("#red-ui-clipboard-dialog-ok");
      await page.waitForFunction(`RED.nodes.node("${name}-about")`);
    }
    for (const { id } of ALL.filter(({ type }) => type !== "tab")) assert.deepEqual((await inspect(page, id)).problems ?? [], [], id);
    assert.deepEqual(errors, []);
  }).timeout(400_000);
});
