import assert from "node:assert/strict";
import { DEPLOYS, useNodeRedSites, type NodeRedSite } from "../support/node-red-site";
import { until, useFlows } from "../support/nodes";

const OFF = [false, false, false, false];
const METER = { id: "sdm", type: "dcon-modbus-map", points: [{ name: "volts", start: 0, writable: true }] };
const PUMP = { name: "pump", address: 1, model: "LM-7060" };
const LEVEL = { name: "level", address: 2, model: "I-7017", keep: { type: "0D" } };
const ENERGY = { name: "energy", address: 3, model: "map:sdm" };
const NODES = {
  relay: { type: "dio-write", address: "pump", channel: 0 },
  tank: { type: "analog-read", address: "level", channel: 0 },
  meter: { type: "modbus-points", address: "energy" },
};

describe("a bus with a list of devices", () => {
  const startFlow = useFlows();
  const start = (nodes: Parameters<typeof startFlow>[1], devices: unknown = [PUMP, LEVEL, ENERGY], env = {}) =>
    startFlow({}, nodes, { bus: { devices }, extra: [METER], env });

  it("simulates its devices with their kept settings, and gives each node its device's address, model and map", async () => {
    const flow = await start(NODES);
    const [relay, tank, meter] = [await flow.ask("relay", { payload: true }), await flow.ask("tank"), await flow.ask("meter")];
    assert.deepEqual([relay.dcon.address, relay.dcon.device, relay.dcon.model], [1, "pump", "LM-7060"]);
    assert.deepEqual(
      [tank.dcon.device, tank.dcon.unit, meter.dcon.device, Object.keys(meter.payload)],
      ["level", "mA", "energy", ["volts"]],
    );
    assert.deepEqual([flow.sim(1).outputs[0], flow.status("relay").dcon.device], [true, "pump"]);
  });

  for (const [pump, level, energy] of [
    [1, 2, 3],
    [17, 18, 17],
    [200, 5, 247],
  ]) {
    it(`runs one flow with the addresses ${pump}, ${level} and ${energy} from environment variables`, async () => {
      const variables = { DCON_TEST_PUMP: pump, DCON_TEST_LEVEL: level, DCON_TEST_ENERGY: energy };
      const rows = [PUMP, LEVEL, ENERGY].map((row) => ({ ...row, address: `\${DCON_TEST_${row.name.toUpperCase()}}` }));
      Object.assign(process.env, variables);
      try {
        const flow = await start(NODES, rows);
        const sent = [await flow.ask("relay", { payload: true }), await flow.ask("tank"), await flow.ask("meter")];
        assert.deepEqual(
          sent.map(({ dcon }) => dcon.address),
          [pump, level, energy],
        );
        assert.ok((await flow.sent()).includes(`#${pump!.toString(16).toUpperCase().padStart(2, "0")}1001`));
      } finally {
        for (const name of Object.keys(variables)) Reflect.deleteProperty(process.env, name);
      }
    });
  }

  it("takes a name or a number in a message, and refuses what it does not know", async () => {
    const flow = await start({ read: { type: "dio-read", address: "msg" }, points: { type: "modbus-points", address: "msg" } });
    for (const address of ["pump", " pump ", 1]) assert.equal((await flow.ask("read", { address })).dcon.device, "pump");
    assert.equal((await flow.ask("points", { address: "energy" })).dcon.address, 3);
    await flow.sent();
    await flow.fails("read", { address: "Pump" }, "BAD_INPUT", /"Pump".*the name of one of the bus's devices: "pump", "level", "energy"/);
    await flow.fails("read", { address: "energy" }, "BAD_INPUT", /"energy" is a Modbus unit of no known model/);
    await flow.fails("points", { address: "pump" }, "BAD_INPUT", /"pump" is a DCON module/);
    await flow.fails("points", { address: 9 }, "BAD_INPUT", /has no map/);
    assert.deepEqual(await flow.sent(), []);
  });

  const BAD_ROWS: [string, object[], RegExp][] = [
    ["a wrong key", [{ ...LEVEL, timeout: "soon" }], /Row 2 \("level"\) of the bus's devices: timeout is "soon"/],
    ["an unknown key", [{ ...LEVEL, baud: 4800 }], /Row 2 .*"baud" is not one of the keys/],
    ["a wrong kept setting", [{ ...LEVEL, keep: { address: 4 } }], /Row 2 .*keep/],
    ["a variable that is not set", [{ ...LEVEL, address: "${DCON_TEST_UNSET}" }], /Row 2 .*address.*DCON_TEST_UNSET/],
    ["a name that is there twice", [LEVEL, { ...LEVEL, address: 7 }], /name is that of row \d too/],
    ["an address that is there twice", [LEVEL, { ...LEVEL, name: "twin" }], /Row 2 .*address 2 \(02h\) is that of row 3 too/],
    ["a map that is missing", [{ ...LEVEL, model: "map:gone", keep: "" }], /Row 2 .*a map that is missing/],
  ];
  for (const [what, rows, message] of BAD_ROWS) {
    it(`stops only the nodes of a row with ${what}`, async () => {
      const flow = await start({ relay: NODES.relay, tank: NODES.tank }, [PUMP, ...rows]);
      await flow.fails("tank", {}, "BAD_CONFIG", message);
      assert.deepEqual(await flow.sent(), []);
      await flow.ask("relay", { payload: true });
    });
  }

  it("refuses a node whose own map is another device of the library than its row's", async () => {
    const map = (id: string, library: string) => ({ id, type: "dcon-modbus-map", library });
    const node = (map: string, address: unknown = "energy") => ({ type: "modbus-points", address, map });
    const flow = await startFlow(
      {},
      { other: node("small"), asked: node("small", "msg"), same: node("again") },
      {
        bus: { devices: [ENERGY] },
        extra: [map("sdm", "eastron-sdm630"), map("again", "eastron-sdm630"), map("small", "eastron-sdm230")],
      },
    );
    await flow.fails("other", {}, "BAD_CONFIG", /map is for the .*SDM230.*"energy" as the .*SDM630/);
    await flow.fails("asked", { address: 3 }, "BAD_CONFIG", /SDM230/);
    assert.deepEqual(await flow.sent(), []);
    await flow.ask("same");
  });

  it("refuses a node with an unknown name, or a model that contradicts its row, also by number", async () => {
    const flow = await start({
      unknown: { ...NODES.relay, address: "pmup" },
      named: { ...NODES.relay, model: "I-7067" },
      numbered: { ...NODES.relay, address: 1, model: "I-7067" },
      relay: NODES.relay,
    });
    await flow.fails("unknown", { payload: true }, "BAD_CONFIG", /address is "pmup"/);
    for (const id of ["named", "numbered"]) await flow.fails(id, { payload: true }, "BAD_CONFIG", /lists "pump" as a LM-7060/);
    await flow.ask("relay", { payload: true });
  });

  it("sends a device that is not fitted nothing, and leaves its nodes grey and quiet", async () => {
    const nodes = {
      poll: { type: "dio-read", address: "pump", interval: 20 },
      dog: { type: "watchdog", address: 1, tripAfter: 1000 },
      relay: NODES.relay,
      any: { ...NODES.relay, address: "msg" },
    };
    const flow = await start(nodes, [{ ...PUMP, fitted: false }]);
    await until(() => flow.status("poll") && flow.status("dog"));
    for (const id of ["poll", "dog"]) assert.deepEqual([flow.status(id).fill, flow.status(id).text], ["grey", "pump not fitted"]);
    assert.deepEqual(flow.caught, []);
    await flow.fails("relay", { payload: false }, "NOT_FITTED", /"pump"/);
    await flow.fails("any", { payload: true, address: 1 }, "NOT_FITTED");
    assert.deepEqual(await flow.sent(), []);
  });

  it("restarts the nodes that take a map from a row, when only that map is deployed", async () => {
    const nodes = { meter: { ...NODES.meter, names: ["amps"] } };
    const flow = await start(nodes);
    await flow.fails("meter", {}, "BAD_CONFIG", /amps/);
    flow.options = { ...flow.options, extra: [{ ...METER, points: [...METER.points, { name: "amps", start: 1 }] }] };
    await flow.redeploy(nodes);
    await until(() => flow.status("meter").fill !== "red" && flow.status("meter").text);
    assert.deepEqual(Object.keys(await flow.payload("meter")), ["amps"]);
  });
});

describe("listed devices outside Node-RED", () => {
  const startSite = useNodeRedSites();
  const preset = (site: NodeRedSite, address: number, keep: object) =>
    (site.device(address) as unknown as { preset(keep: object): void }).preset(keep);

  it("a spare relay module gives MISMATCH and is not armed, until a module node has restored it", async () => {
    const nodes = {
      relay: NODES.relay,
      dog: { type: "watchdog", address: "pump", tripAfter: 1000 },
      service: { type: "module", address: "pump", operation: "msg" },
    };
    const devices = [{ ...PUMP, keep: { safe: OFF } }];
    const site = await startSite({ 1: "LM-7060" }, nodes, { devices }, (each) => preset(each, 1, { safe: [true, false, false, false] }));
    const operate = async (operation: string) => {
      site.send("service", { operation });
      await site.wait(2000);
      return site.flow.outputs("service").pop()!.payload;
    };
    site.send("relay", { payload: true });
    await site.wait(3000);
    const changes = site.requests.filter(({ text }) => /^(#|@01.|~013|~015)/.test(text));
    assert.deepEqual([changes, site.flow.status("relay").text, site.flow.status("dog").text], [[], "pump mismatch", "pump mismatch"]);
    assert.ok(site.flow.caught.every(({ error, dcon }) => error.code === "MISMATCH" && dcon.device === "pump"));
    assert.deepEqual((await operate("verify")).differences, [{ key: "safe", kept: OFF, found: [true, false, false, false] }]);
    assert.deepEqual(await operate("restore"), { ok: true, differences: [] });
    assert.deepEqual([(await operate("backup")).safe, site.device(1).outputs, site.flow.status("dog").fill], [OFF, OFF, "green"]);
  });

  it("a listen node checks a sender before its first report, and hears it again once it matches", async () => {
    const devices = [{ name: "door", address: 1, model: "R4060", keep: { safe: OFF } }];
    const spare = { remoteMode: "report", safe: [true, false, false, false] };
    const site = await startSite({ 1: "R4060" }, { ear: { type: "listen" } }, { devices }, (each) => preset(each, 1, spare));
    site.device(1).set({ inputs: [true] });
    await site.wait(3000);
    assert.deepEqual([site.flow.outputs("ear").length, site.flow.caught.map(({ error }) => error.code)], [0, ["MISMATCH"]]);
    preset(site, 1, { safe: OFF });
    site.device(1).set({ inputs: [false] });
    await site.wait(3000);
    assert.deepEqual(
      site.flow.outputs("ear").map(({ payload }) => payload.inputs),
      [OFF],
    );
  });

  it("a listed map's pause holds for every node on its device", async () => {
    const nodes = { word: { type: "modbus-register", address: 3, start: 0, interval: 50 } };
    const site = await startSite({ 3: { points: METER.points, pause: 200 } }, nodes, { devices: [{ ...ENERGY, model: "map:map3" }] });
    await site.wait(2000);
    const gaps = site.requests.slice(1).map(({ atMs }, index) => atMs - site.requests[index]!.atMs);
    assert.ok(gaps.length > 5 && gaps.every((gap) => gap > 200), gaps.join());
  });

  for (const kind of DEPLOYS) {
    it(`a last off still goes in a deploy of ${kind} that finds a slow device on the line`, async () => {
      const nodes = { relay: NODES.relay, sensor: { type: "modbus-points", address: "energy" } };
      const devices = [PUMP, { ...ENERGY, model: "map:map3", timeout: 2000 }];
      const site = await startSite({ 1: "LM-7060", 3: { points: METER.points } }, nodes, { devices });
      site.line.faults.often(1, { kind: "delay", ms: 1500 }, /^03 /);
      site.send("relay", { payload: true });
      await site.wait(200);
      site.send("sensor");
      await site.wait(100);
      site.send("relay", { payload: false });
      await site.wait(0);
      await site.deploy(kind, "bus");
      await site.wait(3000);
      assert.deepEqual(site.device(1).outputs, OFF);
    });
  }

  it("a switch-off that was owed still goes to a device that is then marked as not fitted", async () => {
    const site = await startSite({ 1: "LM-7060" }, { relay: { ...NODES.relay, pulse: 60_000 } }, { devices: [PUMP] });
    site.send("relay", { payload: true });
    await site.wait(200);
    site.device(1).set({ online: false });
    site.bus = { devices: [{ ...PUMP, fitted: false }] };
    await site.deploy("nodes", "bus");
    site.device(1).set({ online: true });
    await site.wait(10_000);
    assert.deepEqual([site.device(1).outputs, site.flow.status("relay").fill], [OFF, "grey"]);
  });
});
