import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine } from "../../src/simulator";
import { FAR_ENDS, SerialEnd, TcpEnd, type FarEnd } from "../support/far-ends";
import { NodeRed, type FlowNode } from "./support/node-red";
import { until } from "./support/until";

const MODELS = ["7060", "7060", "M7244"];

const node = (id: string, type: string, more = {}): FlowNode => ({ id, type, z: "tab", x: 1, y: 1, wires: [], ...more });
const debug = (id: string, complete = "payload") => node(id, "debug", { active: true, tosidebar: true, complete });
const inject = (id: string, to: string, more = {}) =>
  node(id, "inject", { props: [{ p: "payload" }], payload: "true", payloadType: "bool", wires: [[to]], ...more });
const poll = (id: string, address: number, more = {}) => [
  node(id, "dcon-dio-read", { bus: "bus", address, model: MODELS[address - 1], interval: 50, wires: [[`${id}-out`]], ...more }),
  debug(`${id}-out`),
];
const CATCH = [node("catch", "catch", { wires: [["errors"]] }), debug("errors", "error")];

for (const [kind, End] of Object.entries(FAR_ENDS)) {
  describe(`a real Node-RED on a ${kind} line`, () => {
    let red: NodeRed;
    let far: FarEnd;
    let line: SimulatedLine;
    let requests: string[];
    const flows = (nodes: FlowNode[], bus = {}) => [
      { id: "tab", type: "tab" },
      { id: "bus", type: "dcon-bus", name: "cabinet", ...far.config, timeout: 1000, ...bus },
      ...nodes,
    ];
    const more = (id: string, count: number) => {
      const before = red.comms.values(id).length;
      return until(`${count} more at ${id}`, () => red.comms.values(id).length >= before + count);
    };
    const connections = () => (far instanceof SerialEnd ? far.descriptors(red.process.pid) : (far as TcpEnd).open);

    before(async () => (red = await NodeRed.start()));
    after(() => red.stop());

    async function plugIn(checksum = false) {
      const modules = MODELS.map((name, index) => ({ address: index + 1, model: findModel(name)! }));
      line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum, modules, lively: false });
      requests = [];
      line.observe((event) => event.kind === "request" && requests.push(event.text));
      await far.serve(line);
    }

    beforeEach(async () => {
      await (far = new End()).plugIn();
      red.comms.clear();
      red.log = "";
    });

    afterEach(async () => {
      assert.ok(red.running, red.log);
      await red.deploy([]);
      await far.dispose();
    });

    for (const checksum of [false, true]) {
      it(`answers a message injected at once after the deploy, with the checksum ${checksum ? "on" : "off"}`, async () => {
        await plugIn(checksum);
        const write = (id: string, address: number, model: string) => [
          inject(`${id}-go`, id, { once: true, onceDelay: 0.001 }),
          node(id, "dcon-dio-write", { bus: "bus", address, model, channel: 1, wires: [[`${id}-read`]] }),
          ...poll(`${id}-read`, address, { model, interval: 0, source: "outputs" }),
        ];
        await red.deploy(flows([...write("relay", 1, "auto"), ...write("coil", 3, "M7244")], { checksum }));
        for (const id of ["relay", "coil"]) assert.deepEqual(await red.comms.debug(`${id}-read-out`), [false, true, false, false]);
        assert.equal(
          requests.find((text) => text.startsWith("$012")),
          checksum ? "$012B7" : "$012",
        );
      });
    }

    it("is left with one connection and no lock error after 50 redeploys, some in mid-open or mid-timeout", async () => {
      await plugIn();
      const all = flows([...poll("a", 1), ...poll("coils", 3), ...poll("dead", 9, { model: "7060" })], { timeout: 60 });
      for (let count = 0; count < 50; count++) {
        await red.request("POST", "flows", all, { "node-red-deployment-type": "full" });
        await sleep((count % 5) * 15);
      }
      await more("a-out", 3);
      await more("coils-out", 3);
      await until("one connection", () => connections() === 1);
      assert.doesNotMatch(red.log, /lock|Cannot open|same device|Error stopping/i);
    });

    it("leaves the port and the other nodes alone in a partial deploy, and doubles no poll", async () => {
      await plugIn();
      await red.deploy(flows([...poll("a", 1), ...poll("b", 2), ...CATCH]));
      await more("b-out", 2);
      red.comms.clear();
      for (const name of ["x", "y", "z"]) await red.deploy(flows([...poll("a", 1), ...poll("b", 2, { name }), ...CATCH]), "nodes");
      await more("b-out", 2);
      assert.deepEqual(
        red.comms.statuses.filter(({ id, fill }) => id === "a" && fill !== "green"),
        [],
      );
      assert.deepEqual(red.comms.values("errors"), []);
      red.comms.clear();
      await more("a-out", 20);
      assert.ok(Math.abs(red.comms.values("a-out").length - red.comms.values("b-out").length) <= 3);
    });

    it("does not open a bus that no enabled node uses", async () => {
      await plugIn();
      await red.deploy(flows([...poll("a", 1, { d: true }), inject("go", "seen"), debug("seen")]));
      await red.inject("go");
      await red.comms.debug("seen");
      assert.equal(connections(), 0);
      await red.deploy(flows(poll("a", 1)), "nodes");
      await more("a-out", 1);
      assert.equal(connections(), 1);
    });

    it("switches a pulse off before the port closes in a redeploy", async () => {
      await plugIn();
      await red.deploy(
        flows([inject("go", "pulse"), node("pulse", "dcon-dio-write", { bus: "bus", address: 1, channel: 0, pulse: 600_000 })]),
      );
      await red.inject("go");
      await until("the relay to close", () => line.modules[0].outputs[0]);
      await red.deploy([]);
      assert.equal(line.modules[0].outputs[0], false);
    });

    it("tells Catch, the log and a Status node once of a module that dies, and once of its return", async () => {
      await plugIn();
      const watch = [node("status", "status", { scope: ["b"], wires: [["states"]] }), debug("states", "status.dcon")];
      await red.deploy(flows([...poll("a", 1, { interval: 20 }), ...poll("b", 2, { interval: 1 }), ...CATCH, ...watch], { timeout: 150 }));
      await more("b-out", 2);
      line.modules[1].set({ online: false });
      await red.comms.debug("states", (state: { module: string; code: string }) => state.module === "offline" && state.code === "OFFLINE");
      await more("a-out", 100);
      line.modules[1].set({ online: true });
      await more("b-out", 2);
      assert.deepEqual(
        red.comms.values("errors").map((error) => error.code),
        ["TIMEOUT"],
      );
      assert.deepEqual(
        red.log.match(/\[\w+\] \[dcon-bus:cabinet\] Module 2 \(02h\) is \w+/g)?.map((text) => text.split(" ").at(-1)),
        ["offline", "back"],
      );
      assert.doesNotMatch(red.log, /dcon-dio-read/);
    });

    it("survives an unplugged adapter or a reset socket, with one error and a red status, and reconnects", async () => {
      await plugIn();
      await red.deploy(flows([...poll("a", 1), ...CATCH]));
      await more("a-out", 2);
      far.unplug();
      await red.comms.status("a", ({ fill, text }) => fill === "red" && text === "not connected");
      await red.comms.debug("errors");
      await far.plugIn();
      await more("a-out", 2);
      assert.deepEqual(
        red.comms.values("errors").map((error) => error.code),
        ["NOT_CONNECTED"],
      );
      assert.deepEqual(red.log.match(/Lost|Connected to/g), ["Lost", "Connected to"]);
    });

    it("ends each of 100,000 messages sent at once, and refuses all that do not fit the queue", async () => {
      await plugIn();
      const flood = "for (let count = 0; count < 100000; count++) node.send({ payload: true });";
      const tally = `const codes = context.get("codes") ?? {}, code = msg.error?.code ?? "done";
        codes[code] = (codes[code] ?? 0) + 1; context.set("codes", codes);
        if (Object.values(codes).reduce((a, b) => a + b) === 100000) return { payload: codes };`;
      await red.deploy(
        flows(
          [
            inject("go", "flood"),
            node("flood", "function", { func: flood, outputs: 1, wires: [["write"]] }),
            node("write", "dcon-dio-write", { bus: "bus", address: 1, channel: 0, wires: [["tally"]] }),
            node("catch", "catch", { wires: [["tally"]] }),
            node("tally", "function", { func: tally, outputs: 1, wires: [["codes"]] }),
            debug("codes"),
          ],
          { maxWait: 500 },
        ),
      );
      await red.inject("go");
      const { QUEUE_FULL, EXPIRED = 0, done = 0 } = await red.comms.debug<Record<string, number>>("codes", undefined, 120_000);
      assert.ok(QUEUE_FULL >= 98_999, String(QUEUE_FULL));
      assert.equal(QUEUE_FULL + EXPIRED + done, 100_000);
    });

    if (kind !== "serial") return;

    it("refuses a second bus on the same device, reached through a symlink", async () => {
      await plugIn();
      const first = flows([...poll("a", 1), ...CATCH], { path: (far as SerialEnd).device });
      await red.deploy(first);
      await more("a-out", 1);
      await red.deploy([...first, { id: "second", type: "dcon-bus", ...far.config }, ...poll("b", 2, { bus: "second" })], "nodes");
      const error = await red.comms.debug<{ code: string; message: string }>("errors");
      assert.equal(error.code, "BAD_CONFIG");
      assert.match(error.message, /"cabinet"/);
      await more("a-out", 2);
    });
  });
}
