import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { freePort } from "../e2e/support/child";
import { Master } from "../support/master";
import { until, useFlows, type Flow, type Nodes } from "../support/nodes";

const POINTS = [
  { name: "pump/IN2", table: "discrete", start: 0 },
  { name: "level", table: "input", start: 0, dataType: "int16", scale: 0.1 },
  { name: "setpoint", start: 0, writable: true },
  { name: "mode", start: 1, writable: true },
];
const DEVICES = [
  { name: "pump", address: 1, model: "LM-7060" },
  { name: "spare", address: 2, model: "LM-7060", fitted: false },
];
const SERVE = { type: "serve", server: "server", map: "map", unit: 9 };
const GATEWAY = { type: "gateway", server: "server", units: [{ unit: 1, address: "pump", writable: true }] };

describe("the serve and gateway nodes", () => {
  const startFlow = useFlows();
  let port: number;
  beforeEach(async () => (port = await freePort()));

  const configs = (server = {}, map = {}) => [
    { id: "server", type: "dcon-server", port, ...server },
    { id: "map", type: "dcon-modbus-map", points: POINTS, ...map },
  ];
  const start = (nodes: Nodes, server = {}, env = {}) =>
    startFlow({}, nodes, { bus: { devices: DEVICES, timeout: 5000 }, extra: configs(server), env });
  const shows = (flow: Flow, id: string, text: RegExp) => until(() => text.test(flow.status(id)?.text ?? ""));

  async function connect(flow: Flow) {
    await until(() => flow.node("server").state.server.state.kind === "up");
    return Master.connect(port);
  }

  it("serve what a read node and a message give, and send on only what a master writes", async () => {
    const flow = await start({
      serve: SERVE,
      read: { type: "dio-read", address: "pump", split: true, topic: "site/pump", wiredTo: ["serve"] },
    });
    const master = await connect(flow);
    const warnings: string[] = [];
    flow.node("serve").warn = (text: string) => warnings.push(text);
    flow.sim(1).set({ inputs: [false, true] });
    flow.node("read").receive({});
    await until(() => flow.outputs("read").length >= 4);
    await flow.input("serve", { payload: { level: 21.5, other: 1 } });
    await flow.input("serve", { payload: { level: 99 }, error: { message: "from Catch" } });
    assert.deepEqual([await master.ask(9, "02 0000 0001"), await master.ask(9, "04 0000 0001")], ["02 01 01", "04 02 00 D7"]);
    assert.deepEqual([flow.outputs("serve"), warnings.length], [[], 1]);

    await flow.fails("serve", { topic: "level", payload: 4000 }, "BAD_INPUT", /from -3276.8 to 3276.7/);
    assert.equal(await master.ask(9, "04 0000 0001"), "84 04");
    await master.ask(9, "10 0000 0002 04 0015 0002");
    const { payload, dcon } = await flow.next("serve");
    assert.deepEqual([payload, dcon.client, dcon.unitid], [{ setpoint: 21, mode: 2 }, "127.0.0.1", 9]);
    await shows(flow, "serve", /^1 client; setpoint = 21, mode = 2 from 127.0.0.1; no value: level$/);
  });

  it("fill only points that were never set with defaults, and then give all writable values", async () => {
    const flow = await start({ serve: { ...SERVE, split: true, topic: "scada" } });
    await (await connect(flow)).ask(9, "06 0000 0015");
    await flow.next("serve");
    const { outputs } = await flow.input("serve", { operation: "defaults", payload: { setpoint: 18, mode: 1 } });
    assert.deepEqual(
      outputs.map(({ topic, payload, operation, dcon }) => [topic, payload, operation, dcon.client]),
      [
        ["scada/setpoint", 21, undefined, null],
        ["scada/mode", 1, undefined, null],
      ],
    );
  });

  it("switch a relay for a client, tell of it, and offer no device that is not fitted", async () => {
    const flow = await start({
      gateway: { ...GATEWAY, units: [...GATEWAY.units, { unit: 2, address: "spare" }, { unit: 3, address: 1 }] },
    });
    const master = await connect(flow);
    const replies = [await master.ask(1, "05 0002 FF00"), await master.ask(2, "01 0000 0001"), await master.ask(3, "05 0002 0000")];
    assert.deepEqual([replies, flow.sim(1).outputs[2]], [["05 00 02 FF 00", "81 0A", "85 01"], true]);
    const { payload, dcon } = await flow.next("gateway");
    assert.deepEqual(
      [payload, { ...dcon, timestamp: 0 }],
      [{ RL3: true }, { address: 1, model: "LM-7060", device: "pump", unitid: 1, client: "127.0.0.1", timestamp: 0 }],
    );
    await shows(flow, "gateway", /^1 client; pump RL3 = true from 127.0.0.1$/);
    assert.deepEqual([flow.status("gateway").fill, flow.caught], ["green", []]);
  });

  it("go on with the good rows beside a bad one", async () => {
    const flow = await start({ gateway: { ...GATEWAY, units: [{ unit: 2, address: "pmup" }, ...GATEWAY.units] } });
    assert.equal(await (await connect(flow)).ask(1, "01 0000 0001"), "01 01 00");
    await until(() => flow.caught.length > 0 && flow.status("gateway")?.fill === "red");
    assert.match(flow.caught[0].error.message, /Row 1 of units: "pmup" is not in the bus's list/);
  });

  for (const kind of ["nodes", "flows", "full"] as const) {
    it(`free and bind their port in a ${kind} deploy of each part, and keep what a master wrote`, async () => {
      let nodes: Nodes = { serve: SERVE, gateway: GATEWAY };
      const flow = await start(nodes);
      await (await connect(flow)).ask(9, "10 0000 0002 04 0015 0002");
      const firstPort = port;
      const edits = [
        () => (nodes = { serve: { ...SERVE, name: "a" }, gateway: { ...GATEWAY, name: "b" } }),
        () => (flow.options = { ...flow.options, bus: { ...flow.options.bus, name: "c" } }),
        () => (flow.options = { ...flow.options, extra: configs({ name: "d" }) }),
        async () => (
          (port = await freePort()),
          (flow.options = { ...flow.options, extra: configs({}, { points: [...POINTS.slice(0, 3), { ...POINTS[3], max: 3 }] }) })
        ),
      ];
      const replies = [];
      for (const edit of edits) {
        await edit();
        await flow.redeploy(nodes, kind);
        const master = await connect(flow);
        replies.push(
          [await master.ask(9, "03 0000 0001"), await master.ask(9, "03 0001 0001"), await master.ask(1, "01 0000 0001")].join(),
        );
      }
      assert.deepEqual(replies, [...Array(3).fill("03 02 00 15,03 02 00 02,01 01 00"), "03 02 00 15,83 04,01 01 00"]);
      await assert.rejects(Master.connect(firstPort), { code: "ECONNREFUSED" });
      assert.deepEqual(flow.caught, []);
    });
  }

  it("follow a server that a variable names, which Node-RED does not restart them with", async () => {
    const nodes = { serve: { ...SERVE, server: "${SERVER}" }, gateway: { ...GATEWAY, server: "${SERVER}" } };
    const flow = await start(nodes, {}, { SERVER: "server" });
    await (await connect(flow)).ask(9, "06 0000 0015");
    flow.options = { ...flow.options, extra: configs({ name: "other" }) };
    await flow.redeploy(nodes);
    const master = await connect(flow);
    while ((await master.ask(1, "01 0000 0001")) !== "01 01 00");
    assert.equal(await master.ask(9, "03 0000 0001"), "03 02 00 15");
  });

  it("are both refused for one unit, until one of them goes", async () => {
    const flow = await start({ serve: { ...SERVE, unit: 1 }, gateway: GATEWAY });
    const master = await connect(flow);
    for (const id of ["serve", "gateway"]) await shows(flow, id, /unit 1 is offered twice/);
    assert.deepEqual(
      [await master.ask(1, "01 0000 0001"), flow.caught.map(({ error }) => error.code)],
      ["81 0A", ["BAD_CONFIG", "BAD_CONFIG"]],
    );
    await flow.redeploy({ gateway: GATEWAY });
    await shows(flow, "gateway", /^1 client$/);
    assert.equal(await master.ask(1, "01 0000 0001"), "01 01 00");
  });

  it("are red while the port is in use, and take it when it is free", async () => {
    const other = createServer().listen(port, "127.0.0.1");
    await once(other, "listening");
    const flow = await start({ serve: SERVE, gateway: GATEWAY });
    for (const id of ["serve", "gateway"])
      await until(() => flow.status(id)?.fill === "red" && flow.status(id).dcon.code === "NOT_CONNECTED");
    other.close();
    for (const id of ["serve", "gateway"]) await shows(flow, id, /^0 clients/);
    assert.deepEqual(
      flow.caught.map(({ error }) => /the port is in use/.test(error.message)),
      [true, true],
    );
  });

  it("open no port that others could reach without an allow list, nor with an empty variable for one", async () => {
    for (const [server, message] of [
      [{ host: "0.0.0.0" }, /allow is empty/],
      [{ allow: "${ALLOW}" }, /variable ALLOW, which is empty/],
    ] as const) {
      process.env.ALLOW = "";
      const flow = await start({ serve: SERVE, gateway: GATEWAY }, server).finally(() => delete process.env.ALLOW);
      await until(() => flow.caught.length === 2);
      for (const { error } of flow.caught) assert.ok(error.code === "BAD_CONFIG" && message.test(error.message), error.message);
      await assert.rejects(Master.connect(port), { code: "ECONNREFUSED" });
    }
  });
});
