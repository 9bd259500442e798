import assert from "node:assert/strict";
import { mapIdsOn } from "../../panel/maps";
import { until, useFlows, type Nodes } from "../support/nodes";
import { rtu } from "../support/scripted-line";

const POINTS = [
  { name: "temperature", start: "${FIRST}", dataType: "int16", scale: "0.1", unit: "°C", writable: true },
  { name: "__proto__", start: 1, noValue: "0xFFFF", writable: true },
  { name: "locked", start: 2, writable: true },
  { name: "limit", start: 3, dataType: "float32", writable: true },
  { name: "pump", table: "coil", start: 4, writable: true },
];
const MAP = { name: "meter", points: POINTS };
const NODE = { type: "modbus-points", address: 1, map: "map" };
/** Node-RED takes a node with no place and no wires for a config node. */
const configNodes = (maps: Record<string, object>) =>
  Object.entries(maps).map(([id, map]) => ({ ...MAP, ...map, id, type: "dcon-modbus-map", z: "tab" }));

describe("the points node", () => {
  const startFlow = useFlows();

  /** `device` is the map that the simulated unit has, where that is not the nodes' own. */
  function start(nodes: Nodes, map: object = {}, device: object = map, env: Record<string, string> = { FIRST: "0" }) {
    const world = { type: "simulate", address: 1 };
    return startFlow({ 1: "map:device" }, { ...nodes, world }, { extra: configNodes({ map, device }), env });
  }
  const VALUES = JSON.parse('{"temperature":-5.3,"__proto__":null,"locked":7,"limit":1.5,"pump":true}');
  const lacking = (name: string) => ({ points: POINTS.filter((point) => point.name !== name) });

  it("reads an XY-MD02 with the frames of its manual", async () => {
    const points = [{ name: "temperature", table: "input", start: 1, dataType: "int16", scale: 0.1, unit: "°C" }];
    const flow = await start({ n: NODE }, { points });
    flow.line.simulator!.faults.once({ kind: "replace", bytes: Buffer.from("01040201317974", "hex") });
    assert.deepEqual([await flow.payload("n"), await flow.sent()], [{ temperature: 30.5 }, ["01 04 00 01 00 01 60 0A"]]);
    await until(() => flow.status("n").text === "30.5 °C");
  });

  it("gives values by name, with units and qualities under the same keys, from a read a table", async () => {
    const flow = await start({ n: NODE });
    await flow.ask("world", { payload: { points: VALUES } });
    const { payload, dcon } = await flow.ask("n");
    assert.equal(JSON.stringify(payload), JSON.stringify(VALUES));
    assert.equal(JSON.stringify(dcon.unit), '{"temperature":"°C","__proto__":null,"locked":null,"limit":null,"pump":null}');
    assert.equal(JSON.stringify(dcon.quality), '{"temperature":"ok","__proto__":"no-value","locked":"ok","limit":"ok","pump":"ok"}');
    assert.deepEqual(await flow.sent(), [rtu("01 03 00 00 00 05"), rtu("01 01 00 04 00 01")]);
  });

  it("gives texts and out-of-range, leaves out what is unreadable, and writes a text only if it differs", async () => {
    const points = [
      { name: "state", start: 0, bits: "0-3", texts: { 0: "stop", 1: "run" }, writable: true },
      { name: "level", start: 1, validMin: 4 },
      { name: "command", start: 2, readable: false, writable: true },
    ];
    const nodes = {
      n: NODE,
      split: { ...NODE, names: ["state"], split: true },
      w: { ...NODE, operation: "write", writeIfDifferent: true },
    };
    const flow = await start(nodes, { points, bitWrites: true });
    await flow.ask("world", { payload: { points: { level: 3 } } });
    const [first, second] = [await flow.ask("w", { payload: { state: "run" } }), await flow.ask("w", { payload: { state: 1 } })];
    assert.deepEqual(
      [first, second].map(({ dcon }) => [dcon.written, dcon.unchanged]),
      [
        [{ state: 1 }, {}],
        [{}, { state: 1 }],
      ],
    );
    const { payload, dcon } = await flow.ask("n");
    assert.deepEqual(
      [payload, dcon.text, dcon.quality],
      [
        { state: 1, level: null },
        { state: "run", level: null },
        { state: "ok", level: "out-of-range" },
      ],
    );
    assert.equal((await flow.ask("split")).dcon.text, "run");
    await until(() => flow.status("n").text === "run -");
  });

  it("reads a library device by its points' names", async () => {
    const flow = await start({ n: { ...NODE, names: ["voltage_l2"] } }, { library: "eastron-sdm630", points: [] });
    await flow.ask("world", { payload: { points: { voltage_l2: 231.5 } } });
    assert.deepEqual([await flow.payload("n"), await flow.sent()], [{ voltage_l2: 231.5 }, [rtu("01 04 00 02 00 02")]]);
  });

  it("keeps to the pause and the longest read of a library device that only the bus's list names", async () => {
    const devices = [{ name: "meter", address: 1, model: "map:sdm" }];
    const nodes = {
      points: { type: "modbus-points", address: "meter", names: ["voltage", "frequency"] },
      request: { type: "modbus-request", address: "meter" },
    };
    const extra = [{ id: "sdm", type: "dcon-modbus-map", library: "eastron-sdm120", maxGap: 100 }];
    const flow = await startFlow({}, nodes, { bus: { devices }, extra });
    await flow.ask("points");
    await flow.ask("request", { payload: { fc: 4, address: 0, quantity: 2 } });
    assert.deepEqual(await flow.sent(), ["01 04 00 00 00 02", "01 04 00 46 00 02", "01 04 00 00 00 02"].map(rtu));
    const [, firstReply, second, secondReply, third] = flow.line.network.bus.traffic.since(0).map(({ at }) => at);
    assert.ok(Math.min(second - firstReply, third - secondReply) > 99);
  });

  it("polls the named points, and splits them by name", async () => {
    const flow = await start({ n: { ...NODE, names: ["locked", "temperature"], interval: 5, split: true, onChange: true, topic: "hall" } });
    await until(() => flow.outputs("n").length === 2);
    await flow.ask("world", { payload: { points: { locked: 8 } } });
    await until(() => flow.outputs("n").length === 3);
    assert.deepEqual(
      flow.outputs("n").map(({ topic, payload, dcon }) => [topic, payload, dcon.unit]),
      [
        ["hall/temperature", 21, "°C"],
        ["hall/locked", 100, null],
        ["hall/locked", 8, null],
      ],
    );
  });

  it("keeps names as they are in topics, and tells their letter case apart in labels", async () => {
    const points = ["p", "P", "a/b", "#", "__proto__"].map((name, start) => ({ name, start }));
    const flow = await start(
      { n: { ...NODE, interval: 5, split: true, onChange: true, topic: "t", labels: { p: "pressure" } } },
      { points },
    );
    await until(() => flow.outputs("n").length === 5);
    assert.deepEqual(
      flow.outputs("n").map(({ topic }) => topic),
      ["t/pressure", "t/P", "t/a/b", "t/#", "t/__proto__"],
    );
  });

  it("reads the points of nodes that poll together in one exchange, from the first poll on", async () => {
    const polling = (name: string) => ({ ...NODE, names: [name], interval: 200 });
    const flow = await start({ a: polling("temperature"), b: polling("__proto__"), c: polling("locked") });
    await until(() => flow.outputs("c").length >= 2);
    assert.deepEqual([...new Set(await flow.sent())], [rtu("01 03 00 00 00 03")]);
  });

  it("gives null for a refused point, warns once, and remembers it when the node is deployed again", async () => {
    const flow = await start({ n: NODE, one: { ...NODE, names: ["locked"] } }, {}, lacking("locked"));
    const warnings: string[] = [];
    const listen = () => void (flow.node("n").warn = (text: string) => warnings.push(text));
    listen();
    const { payload, dcon } = await flow.ask("n");
    assert.deepEqual([payload.locked, dcon.quality.locked, payload.temperature], [null, "refused", 21]);
    await flow.fails("one", {}, "MODBUS_EXCEPTION", /exception 2/);
    await flow.redeploy({ n: { ...NODE, topic: "new" }, world: { type: "simulate", address: 1 } });
    listen();
    await flow.sent();
    await flow.ask("n");
    assert.deepEqual(await flow.sent(), ["01 03 00 00 00 02", "01 03 00 03 00 02", "01 01 00 04 00 01"].map(rtu));
    assert.deepEqual([warnings.length, /unit 1 .* does not serve "locked"/.test(warnings[0])], [1, true]);
  });

  it("writes in the map's order with FC 6, 16 and 5, or with writeMultiple 16 and 15", async () => {
    const payload = { pump: "on", limit: 1.5, temperature: -5.34 };
    let flow = await start({ n: { ...NODE, operation: "write" } });
    assert.deepEqual((await flow.ask("n", { payload })).dcon.written, { temperature: -5.3, limit: 1.5, pump: true });
    assert.deepEqual(await flow.sent(), ["01 06 00 00 FF CB", "01 10 00 03 00 02 04 3F C0 00 00", "01 05 00 04 FF 00"].map(rtu));
    flow = await start({ n: { ...NODE, operation: "write" } }, { writeMultiple: true });
    await flow.ask("n", { payload: { pump: true, temperature: -5.3 } });
    assert.deepEqual(await flow.sent(), ["01 10 00 00 00 01 02 FF CB", "01 0F 00 04 00 01 01 01"].map(rtu));
  });

  it("writes nothing of a payload with a wrong entry, and names what was written before a failure", async () => {
    const flow = await start({ n: { ...NODE, operation: "write" } }, {}, lacking("locked"));
    await flow.fails("n", { payload: { temperature: 1, locked: -1 } }, "BAD_INPUT", /locked is -1/);
    assert.deepEqual(await flow.sent(), []);
    const payload = { pump: true, locked: 1, temperature: 2 };
    await flow.fails("n", { payload }, "MODBUS_EXCEPTION", /"locked" failed.*before it: "temperature"$/);
    assert.deepEqual(await flow.sent(), ["01 06 00 00 00 14", "01 06 00 02 00 01"].map(rtu));
  });

  it("makes a module's total invent no pulses when it clears the counter, or takes the restart flag", async () => {
    const points = [
      { name: "clear", table: "coil", start: "0x200", writable: true },
      { name: "restarted", table: "coil", start: "0x110" },
    ];
    const counter = { type: "counter", address: 1, model: "M-7060", channel: 0, value: "total" };
    const nodes = { counter, clear: { ...NODE, operation: "write" }, flag: { ...NODE, names: ["restarted"] } };
    const flow = await startFlow({ 1: "M-7060" }, nodes, { extra: configNodes({ map: { points } }) });
    flow.sim(1).set({ pulses: [100] });
    await flow.ask("counter");
    await flow.ask("clear", { payload: { clear: true } });
    flow.sim(1).set({ pulses: [5] });
    assert.equal(await flow.payload("counter"), 105);
    flow.sim(1).set({ powerCycle: true, pulses: [2] });
    assert.deepEqual([await flow.payload("flag"), await flow.payload("counter")], [{ restarted: true }, 107]);
  });

  it("broadcasts a write to unit 0, and refuses to read it", async () => {
    const flow = await start({ n: { ...NODE, address: "msg", operation: "msg" }, fixed: { ...NODE, address: 0 } });
    await flow.fails("n", { address: 0, operation: "read" }, "BAD_INPUT", /broadcast/);
    await flow.fails("fixed", {}, "BAD_CONFIG", /broadcast/);
    await flow.ask("n", { address: 0, operation: "write", payload: { locked: 9 } });
    assert.deepEqual(await flow.sent(), [rtu("00 06 00 02 00 09")]);
    assert.equal((await flow.payload("n", { address: 1, operation: "read" })).locked, 9);
  });

  it("tells which map is in use on a unit for as long as its node runs", async () => {
    const inUse = (address: number) => mapIdsOn(flow.line.network.modules.at({ protocol: "modbus", address }));
    const options = { extra: configNodes({ map: {} }), env: { FIRST: "0" } };
    const keeper = { type: "modbus-coil", address: 3 };
    const flow = await startFlow({ 2: "map:map" }, { a: NODE, b: NODE, any: { ...NODE, address: "msg" }, keeper }, options);
    assert.deepEqual([inUse(1), inUse(2)], [["map"], []]);
    await flow.ask("any", { address: 2 });
    assert.deepEqual(inUse(2), ["map"]);
    await flow.redeploy({ b: NODE, keeper });
    assert.deepEqual([inUse(1), inUse(2)], [["map"], []]);
  });

  it("refuses a wrong row, an empty or unset variable, an unknown name and a missing map", async () => {
    const scaled = { points: [{ name: "a", start: 0, scale: "${SCALE}" }] };
    const refuses = async (flow: ReturnType<typeof start>, message: RegExp) => (await flow).fails("n", {}, "BAD_CONFIG", message);
    await refuses(start({ n: NODE }, { points: [...POINTS, { name: "x" }] }), /"meter".*Row 6 \("x"\): start is not set/);
    await refuses(start({ n: NODE }, scaled, scaled, { SCALE: "" }), /SCALE, which is empty/);
    await refuses(start({ n: NODE }, scaled, scaled, {}), /SCALE, which is not set/);
    await refuses(start({ n: { ...NODE, names: ["volts"] } }), /"volts", but the map has no such point/);
    await refuses(start({ n: { ...NODE, map: "" } }), /has no map/);
  });

  it("meets a silent unit where the simulator's map is missing, and the simulate node says why", async () => {
    const nodes = { n: NODE, world: { type: "simulate", address: 1 } };
    const flow = await startFlow({ 1: "map:gone" }, nodes, { extra: configNodes({ map: {} }), env: { FIRST: "0" }, bus: { timeout: 5 } });
    await flow.fails("n", {}, "TIMEOUT");
    await flow.fails("world", { payload: { points: { locked: 1 } } }, "BAD_CONFIG", /simulated unit has no map/);
  });
});
