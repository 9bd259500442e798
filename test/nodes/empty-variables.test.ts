import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import type { NodeAPI } from "node-red";
import { emptyVariables } from "../../nodes/common/runtime/variables";
import { until, useFlows, type Flow } from "../support/nodes";

const WRITE = { type: "dio-write", address: 1, channel: 0, pulse: "${X}" };
const NO_PULSE = /pulse uses the environment variable X, which is empty\. Set it to 0 for no pulse$/;

describe("a field that is an empty variable", () => {
  const start = useFlows();

  for (const [pulse, X] of [
    ["${X}", ""],
    ["${X}", " "],
    ["$(X)", ""],
  ]) {
    it(`is refused for pulse ${pulse} = "${X}", and the relay stays off`, async () => {
      const flow = await start({ 1: "7060" }, { n: { ...WRITE, pulse } }, { env: { X } });
      await flow.fails("n", { payload: true }, "BAD_CONFIG", NO_PULSE);
      assert.deepEqual(await flow.sent(), []);
    });
  }

  it("is not a blank pulse, nor a variable that is 0", async () => {
    const flow = await start({ 1: "7060" }, { blank: { ...WRITE, pulse: "" }, zero: WRITE }, { env: { X: "0" } });
    for (const id of ["blank", "zero"]) assert.equal((await flow.ask(id, { payload: true })).dcon.written, true);
  });

  for (const [type, keys, more] of [
    ["dio-read", "operation source invert"],
    ["analog-read", "scale"],
    ["counter", "value"],
    ["counter", "channel", { operation: "clear" }],
    ["latch", "level"],
    ["watchdog", "mode"],
    ["modbus-register", "operation start numbering dataType order"],
    ["dio-write", "address channel", { channel: 0 }],
  ] as [string, string, object?][]) {
    for (const key of keys.split(" ")) {
      it(`is refused for the ${key} of a ${type} node`, async () => {
        const flow = await start({ 1: "7060" }, { n: { type, address: 1, ...more, [key]: "${X}" } }, { env: { X: "" } });
        await flow.fails("n", { payload: 1 }, "BAD_CONFIG", new RegExp(`${key} uses the environment variable X, which is empty`));
        assert.deepEqual(await flow.sent(), []);
      });
    }
  }

  for (const key of ["address", "channel"]) {
    it(`is refused for the ${key} of a write node where Node-RED makes 0 of it`, async () => {
      const extra = [
        { id: "sub", type: "subflow", in: [], out: [], env: [{ name: "X", type: "num", value: "" }] },
        { id: "n", z: "sub", type: "dcon-dio-write", bus: "bus", address: 1, channel: 1, [key]: "${X}", x: 0, y: 0, wires: [] },
        { id: "i", z: "tab", type: "subflow:sub", x: 0, y: 0, wires: [] },
      ];
      const flow = await start({ 0: "7060", 1: "7060" }, {}, { extra });
      flow.node("i-n").receive({ payload: true });
      await until(() => flow.caught.length > 0);
      assert.deepEqual([flow.caught[0].error.code, await flow.sent()], ["BAD_CONFIG", []]);
    });
  }

  it("takes the default where that does no harm", async () => {
    const empty = (keys: string) => Object.fromEntries(keys.split(" ").map((key) => [key, "${X}"]));
    const n = { type: "dio-read", address: 1, ...empty("topic model channel interval onChange split labels") };
    const flow = await start({ 1: "7060" }, { n }, { env: { X: "" } });
    assert.deepEqual((await flow.payload("n")).outputs, [false, false, false, false]);
  });
});

describe("a pulse that is a subflow's property", () => {
  const start = useFlows();
  const X = (type: string, value: string, name = "X") => ({ name, type, value });
  const at = { x: 0, y: 0, wires: [] };

  /** The write node is in a subflow, whose instance is in a group in another subflow. */
  async function deploy(env: Partial<Record<"template" | "instance" | "group" | "outer", object[]>>) {
    const extra = [
      { id: "inner", type: "subflow", in: [], out: [], env: env.template },
      { ...WRITE, ...at, id: "n", z: "inner", type: "dcon-dio-write", bus: "bus" },
      { id: "outer", type: "subflow", in: [], out: [] },
      { id: "group", type: "group", z: "outer", nodes: ["i"], env: env.group },
      { ...at, id: "i", z: "outer", g: "group", type: "subflow:inner", env: env.instance },
      { ...at, id: "o", z: "tab", type: "subflow:outer", env: env.outer },
    ];
    const flow = await start({ 1: "7060" }, {}, { extra });
    flow.node("o-i-n").receive({ payload: true });
    await until(() => flow.caught.length > 0 || isOn(flow));
    return flow;
  }
  const isOn = (flow: Flow) => flow.sim(1).outputs[0];

  for (const [name, env] of Object.entries({
    "the template's empty text": { template: [X("str", "")] },
    "the instance's empty text": { template: [X("num", "500")], instance: [X("str", "")] },
    "the instance's empty number": { template: [X("num", "500")], instance: [X("num", "")] },
    "the group's empty number": { group: [X("num", "")], outer: [X("num", "500")] },
    "an unset variable that it refers to": { instance: [X("env", "DCON_UNSET")] },
    "an empty number that it refers to": { instance: [X("env", "Y")], outer: [X("num", "", "Y")] },
    "an empty number of its own name further out": { instance: [X("env", "X")], outer: [X("num", "")] },
  })) {
    it(`is refused for ${name}`, async () => {
      const flow = await deploy(env);
      assert.deepEqual([flow.caught[0]?.error.code, isOn(flow)], ["BAD_CONFIG", false]);
      assert.match(flow.caught[0].error.message, NO_PULSE);
    });
  }

  it("may be the number 0, whatever it overrides", async () => {
    const flow = await deploy({ template: [X("num", "")], instance: [X("num", "0")], outer: [X("num", "")] });
    assert.deepEqual([flow.caught, isOn(flow)], [[], true]);
  });
});

describe("variables that change between deploys", () => {
  const start = useFlows();

  for (const kind of ["nodes", "flows", "full"] as const) {
    it(`are read anew at each deploy of ${kind}`, async () => {
      // Node-RED makes 0 of both numbers, so only the flow file of this very deploy tells them apart.
      const group = { id: "group", type: "group", z: "tab", nodes: ["n"], env: [{ name: "X", type: "num", value: "0" }] };
      const flow = await start({ 1: "7060" }, { n: { ...WRITE, g: "group" } }, { extra: [group] });
      for (const value of ["", "0", ""]) {
        group.env[0]!.value = value;
        await flow.redeploy({ n: { ...WRITE, g: "group", name: `with "${value}"` } }, kind);
        if (value === "") await flow.fails("n", { payload: true }, "BAD_CONFIG", NO_PULSE);
        else assert.equal((await flow.ask("n", { payload: true })).dcon.written, true);
      }
    });
  }

  it("cost one walk of the flow file for a deploy, however many nodes and types have blank fields", () => {
    const events = new EventEmitter();
    let walks = 0;
    for (const deploys of [1, 2]) {
      events.emit("flows:starting");
      for (const id of ["a", "b", "c"]) {
        const RED = { events, nodes: { eachNode: () => walks++ } } as unknown as NodeAPI;
        emptyVariables(RED, { id, pulse: "" })("pulse");
      }
      assert.deepEqual([walks, events.listenerCount("flows:starting")], [deploys, 1]);
    }
  });
});
