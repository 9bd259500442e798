import assert from "node:assert/strict";
import { DEPLOYS, useNodeRedSites, type NodeRedSite } from "../support/node-red-site";

const MAP = {
  points: [
    { name: "control", start: 20, writable: true, texts: { 1: "run", 5: "stop" } },
    { name: "speed", start: 21, writable: true, min: 10 },
    { name: "kind", start: 11, expect: 341 },
  ],
};
const DRIVE = { type: "modbus-points", address: 4, map: "map4", operation: "write", pulse: 3000, rest: { control: "stop", speed: 0 } };
const RUN = { payload: { control: "run", speed: 25 } };
const STOP = ["04 06 00 14 00 05", "04 06 00 15 00 00"];

const writes = (site: NodeRedSite) => site.requests.splice(0).flatMap(({ text }) => (text.startsWith("04 06") ? text.slice(0, 17) : []));

describe("a points node with rest values", () => {
  const startSite = useNodeRedSites();

  async function running(fields: object = {}, bus = {}) {
    const site = await startSite({ 4: MAP }, { drive: { ...DRIVE, ...fields } }, bus);
    await site.wait(200);
    writes(site);
    site.send("drive", { ...RUN, address: 4 });
    await site.wait(500);
    assert.deepEqual(writes(site), ["04 06 00 14 00 01", "04 06 00 15 00 19"]);
    return site;
  }

  const WAYS = {
    "a fixed address": {},
    "an address from the message": { address: "msg" },
    "rest as JSON text, and only some points ticked": { rest: '{"control":5,"speed":"0"}', names: ["control", "speed"] },
    "its device's name and map": { address: "pump", map: "" },
  };
  for (const [what, fields] of Object.entries(WAYS)) {
    it(`stops the drive when the messages do, with ${what}`, async () => {
      const site = await running(fields, { devices: [{ name: "pump", address: 4, model: "map:map4" }] });
      await site.wait(3000);
      assert.deepEqual([writes(site), site.flow.status("drive").text, site.flow.caught], [STOP, "at rest", []]);
    });
  }

  for (const kind of DEPLOYS) {
    for (const id of ["drive", "bus"]) {
      it(`stops the drive in a deploy of ${kind}, when the ${id} has changed`, async () => {
        const site = await running();
        await site.deploy(kind, id);
        assert.deepEqual(writes(site), STOP);
        await site.wait(5000);
        assert.deepEqual(writes(site), []);
      });
    }
  }

  for (const [kind, id] of [
    ["nodes", "drive"],
    ["full", "bus"],
  ] as const) {
    it(`keeps the map's pause between the rest values, in a deploy of ${kind}`, async () => {
      const site = await startSite({ 4: { ...MAP, pause: 200 } }, { drive: DRIVE });
      site.send("drive", RUN);
      await site.wait(1000);
      site.requests.length = 0;
      await site.deploy(kind, id);
      await site.wait(1000);
      const [first, second] = site.requests;
      assert.deepEqual(writes(site), STOP);
      assert.ok(second!.atMs - first!.atMs >= 200, `after ${second!.atMs - first!.atMs} ms`);
    });
  }

  it("tells Catch once of a drive that is out of reach, logs it at a deploy, and stops the drive when that is back", async () => {
    const site = await running();
    site.device(4).set({ online: false });
    await site.wait(15_000);
    assert.equal(site.flow.caught.length, 1);
    assert.match(site.flow.caught[0]!.error.message, /The rest values are not yet written/);
    await site.deploy("full");
    assert.match(site.warnings.join("\n"), /may not have the rest value of "control"/);
    site.device(4).set({ online: true });
    await site.wait(10_000);
    assert.deepEqual(writes(site).slice(-2).sort(), STOP);
  });

  for (const offAtStart of [true, false]) {
    it(`${offAtStart ? "stops" : "does not stop"} the drive after a kill, with offAtStart ${offAtStart}, and never at a deploy`, async () => {
      const site = await running({ offAtStart });
      await site.kill();
      await site.wait(1000);
      assert.deepEqual(writes(site), offAtStart ? STOP : []);
      await site.deploy("full");
      await site.wait(1000);
      assert.deepEqual(writes(site), []);
    });
  }

  it("owes nothing for a message that it refuses", async () => {
    const site = await startSite({ 4: MAP }, { drive: DRIVE });
    site.send("drive", { payload: { control: "run", speed: 5 } });
    await site.wait(5000);
    assert.deepEqual([site.flow.caught[0]!.error.code, writes(site)], ["BAD_INPUT", []]);
  });

  it("sends nothing with wrong settings", async () => {
    const WRONG: [object, RegExp][] = [
      [{ rest: {} }, /pulse and offAtStart need rest/],
      [{ rest: { sped: 0 } }, /rest has "sped"/],
      [{ rest: { control: "halt" }, address: "msg" }, /rest\.control is "halt"/],
      [{ rest: [5] }, /rest is .* must be an object/],
      [{ rest: { speed: "" } }, /rest\.speed/],
      [{ address: 0 }, /cannot go to unit 0/],
      [{ address: "msg", offAtStart: true }, /offAtStart needs a fixed address/],
    ];
    const site = await startSite({ 4: MAP }, Object.fromEntries(WRONG.map(([fields], index) => [`n${index}`, { ...DRIVE, ...fields }])));
    for (const [index, [, message]] of WRONG.entries()) await site.flow.fails(`n${index}`, { ...RUN, address: 4 }, "BAD_CONFIG", message);
    await site.wait(5000);
    assert.deepEqual(site.requests, []);
  });
});

describe("a map with an expect point", () => {
  const startSite = useNodeRedSites();
  const other = { points: [{ name: "kind", start: 11, expect: 100 }] };

  it("guards a listed device against a node that has no map, and shows in that node's status", async () => {
    const nodes = { word: { type: "modbus-register", address: "pump", operation: "write", start: 20 } };
    const site = await startSite({ 4: other, 5: MAP }, nodes, { devices: [{ name: "pump", address: 4, model: "map:map5" }] });
    site.send("word", { payload: 1 });
    await site.wait(500);
    assert.match(site.flow.caught[0]!.error.message, /"pump" is not the device that its map expects: "kind" is 100, not 341/);
    assert.deepEqual([writes(site), site.flow.status("word").text], [[], "pump mismatch"]);
  });

  it("refuses a message to another kind of unit, and leaves that unit to its own nodes", async () => {
    const word = { type: "modbus-register", address: 4, start: 11 };
    const site = await startSite({ 4: other, 5: MAP }, { word, drive: { ...DRIVE, address: "msg", map: "map5", operation: "msg" } });
    site.send("drive", { ...RUN, address: 4, operation: "write" });
    site.send("drive", { address: 4, operation: "read" });
    await site.wait(500);
    site.send("word");
    await site.wait(500);
    const codes = site.flow.caught.map(({ error }) => error.code);
    assert.deepEqual([codes, writes(site), site.flow.outputs("word").length], [["MISMATCH", "MISMATCH"], [], 1]);
  });

  it("holds no rest value back from a drive that its own map has recognised", async () => {
    const site = await startSite({ 4: MAP, 5: other }, { drive: DRIVE });
    site.send("drive", RUN);
    await site.wait(500);
    writes(site);
    site.nodes = { ...site.nodes, meter: { type: "modbus-points", address: 4, map: "map5" } };
    await site.deploy("nodes");
    await site.wait(4000);
    assert.deepEqual(writes(site), STOP);
  });

  it("guards a unit that is not listed for as long as a node uses it", async () => {
    const word = { type: "modbus-register", address: 4, start: 11 };
    const site = await startSite({ 4: other, 5: MAP }, { word, drive: { ...DRIVE, map: "map5" } });
    site.send("word");
    await site.wait(500);
    site.nodes = { word };
    await site.deploy("nodes");
    site.send("word");
    await site.wait(500);
    assert.deepEqual([site.flow.caught.map(({ error }) => error.code), site.flow.outputs("word").length], [["MISMATCH"], 1]);
  });
});
