import assert from "node:assert/strict";
import { until, useFlows, type Message } from "../support/nodes";

const STATISTICS = { type: "module", operation: "statistics" };
const POINTS = [0, 1, 2, 3, 4, 5].map((start) => ({ name: `p${start}`, start, writable: true }));
const MAP = { id: "map", type: "dcon-modbus-map", z: "tab", points: POINTS };

describe("the users in the statistics", () => {
  const start = useFlows();

  it("name each node, also in a subflow, until it is deleted", async () => {
    const extra = [
      { id: "part", type: "subflow", name: "Part", in: [], out: [] },
      { id: "inner", type: "dcon-dio-read", z: "part", x: 0, y: 0, wires: [], bus: "bus", address: 1, interval: 60_000 },
      { id: "instance", type: "subflow:part", z: "tab", x: 0, y: 0, wires: [] },
    ];
    const flow = await start(
      { 1: "LM-7060" },
      { s: STATISTICS, n: { type: "dio-read", name: "door", address: 1, interval: 20 } },
      { extra },
    );
    await flow.next("n");
    const users = async () =>
      (await flow.payload("s")).users.map(({ id, name, type, path, interval }: Message) => ({ id, name, type, path, interval }));
    const inner = { id: "instance-inner", name: null, type: "dcon-dio-read", path: ["tab", "instance", "inner"], interval: 60_000 };
    assert.deepEqual(await users(), [{ id: "n", name: "door", type: "dcon-dio-read", path: ["tab", "n"], interval: 20 }, inner]);
    await flow.redeploy({ s: STATISTICS });
    assert.deepEqual(await users(), [inner]);
  });

  it("have the points nodes of one round share it, and put writes and scans down to their nodes", async () => {
    const points = { type: "modbus-points", address: 1, map: "map" };
    const nodes = {
      s: STATISTICS,
      a: { ...points, names: ["p0"], interval: 500 },
      b: { ...points, names: ["p1"], interval: 500 },
      write: { ...points, operation: "write" },
      scan: { type: "scan", from: 1, to: 1, protocols: ["modbus"] },
    };
    const flow = await start({ 1: "map:map" }, nodes, { extra: [MAP] });
    await until(() => flow.outputs("a").length > 1 && flow.outputs("b").length > 1);
    await flow.ask("write", { payload: { p2: 1 } });
    await flow.ask("scan");
    const users = Object.fromEntries((await flow.payload("s")).users.map((user: Message) => [user.id, user]));
    assert.deepEqual(Object.keys(users).sort(), ["a", "b", "scan", "write"]);
    assert.deepEqual([users.a.sharesReadsOf, users.b.sharesReadsOf], Array(2).fill({ protocol: "modbus", address: 1 }));
    assert.ok(users.write.share > 0 && users.scan.share > 0);
  });
});
