import assert from "node:assert/strict";
import { range } from "../support/map-unit";
import type { Nodes } from "../support/nodes";
import { DEPLOYS, useNodeRedSites, type NodeRedSite } from "../support/node-red-site";

const RELAY = { type: "dio-write", address: 1, model: "LM-7060", channel: 0 };
const COILS = ["forward", "reverse", "fan"].map((name, start) => ({ name, table: "coil", start, writable: true }));
const REGISTERS = range(250).map((start) => ({ name: `p${start}`, start, writable: true }));
const DRIVE = { points: [...COILS, ...REGISTERS] };
const POINTS = { type: "modbus-points", address: 4, map: "map4", operation: "write" };

const many = (count: number) => Object.fromEntries(range(count).map((index) => [`p${index}`, 1]));
const isOn = (site: NodeRedSite, channel = 0) => site.device(1).outputs[channel];
const texts = (site: NodeRedSite) => site.requests.splice(0).map(({ text }) => text.slice(0, 17));
const pointsBefore = (requests: string[], request: string) => {
  assert.ok(requests.includes(request), `${request} was not sent`);
  return requests.slice(0, requests.indexOf(request)).filter((text) => /^04 0[56]/.test(text)).length;
};

describe("a long write of points", () => {
  const startSite = useNodeRedSites();

  async function start(more: Nodes = {}, drive: object = DRIVE) {
    const site = await startSite({ 1: "LM-7060", 4: { ...drive } }, { relay: RELAY, points: POINTS, ...more });
    site.send("relay", { payload: true });
    site.send("points", { payload: { p0: 0 } });
    await site.wait(200);
    texts(site);
    return site;
  }

  it("lets another module's off and on go after four points, and does not hold up its read", async () => {
    const site = await start({ other: { ...RELAY, channel: 1 }, read: { type: "dio-read", address: 1, model: "LM-7060" } });
    site.send("points", { payload: many(250) });
    site.send("relay", { payload: false });
    site.send("other", { payload: true });
    site.send("read");
    await site.wait(6000);
    const requests = texts(site);
    assert.deepEqual(
      ["#011000", "#011101", "@01"].map((request) => pointsBefore(requests, request)),
      [4, 4, 4],
    );
    assert.deepEqual(site.device(1).outputs, [false, true, false, false]);
  });

  it("lets an off in after the four points that are under way when it comes", async () => {
    const site = await start();
    site.send("points", { payload: many(250) });
    await site.wait(1000);
    texts(site);
    site.send("relay", { payload: false });
    await site.wait(300);
    assert.ok(pointsBefore(texts(site), "#011000") <= 4);
  });

  it("lets only offs pass an off that it has yet to send", async () => {
    const site = await start({ other: { ...RELAY, channel: 1 } }, { points: [...REGISTERS, ...COILS] });
    site.send("points", { payload: { ...many(20), reverse: false } });
    site.send("relay", { payload: false });
    site.send("other", { payload: true });
    await site.wait(2000);
    const requests = texts(site);
    assert.deepEqual([pointsBefore(requests, "#011000"), pointsBefore(requests, "#011101")], [4, 21]);
  });

  it("lets no on pass a later write that waits behind it, as that may hold an off", async () => {
    const site = await start({ other: { ...RELAY, channel: 1 } });
    site.send("points", { payload: many(40) });
    site.send("points", { payload: { reverse: false, p0: 0 } });
    site.send("other", { payload: true });
    await site.wait(3000);
    assert.equal(pointsBefore(texts(site), "#011101"), 42);
  });

  it("keeps an off that a write behind it may rely on, though that off is asked for again", async () => {
    const site = await start();
    site.send("points", { payload: many(250) });
    for (const payload of [{ reverse: false }, { forward: true }, { reverse: false }, { reverse: false }]) site.send("points", { payload });
    await site.wait(7000);
    const coils = texts(site).filter((text) => text.startsWith("04 05"));
    assert.deepEqual(coils, ["04 05 00 01 00 00", "04 05 00 01 00 00"]);
  });

  it("of offs alone is sent whole through a deploy", async () => {
    const points = range(10).map((start) => ({ name: `c${start}`, table: "coil", start, writable: true }));
    const site = await start({}, { points: [...points, ...REGISTERS] });
    site.send("points", { payload: Object.fromEntries(points.map(({ name }) => [name, false])) });
    await site.wait(5);
    await site.deploy("full");
    assert.equal(texts(site).filter((text) => text.startsWith("04 05")).length, 10);
  });

  it("does not lose to a deploy the off of a module that has yet to be detected", async () => {
    const site = await start({ relay: { ...RELAY, model: "auto" } });
    await site.deploy("full");
    site.send("points", { payload: many(40) });
    await site.wait(5);
    site.send("relay", { payload: "off" });
    await site.deploy("full");
    assert.equal(isOn(site), false);
  });

  it("keeps an off for its own unit waiting, but not until that expires", async () => {
    const site = await start({ fan: { type: "modbus-coil", address: 4, operation: "write", start: 2 } });
    site.send("points", { payload: many(250) });
    site.send("fan", { payload: false });
    await site.wait(7000);
    assert.equal(texts(site).at(-1), "04 05 00 02 00 00");
    assert.deepEqual(
      site.flow.caught.map(({ error }) => [error.source.id, error.code]),
      [["points", "EXPIRED"]],
    );
  });

  it("leaves an on, and an off that a later on has outdated, to expire", async () => {
    const site = await start({ fan: { type: "modbus-coil", address: 4, operation: "write", start: 2 } });
    site.send("points", { payload: many(250) });
    for (const payload of [false, true]) site.send("fan", { payload });
    await site.wait(7000);
    assert.deepEqual([texts(site).filter((text) => text.startsWith("04 05")), site.flow.caught.length], [[], 3]);
  });

  for (const kind of DEPLOYS) {
    it(`is cut off by a ${kind} deploy, and the log names the points that were written`, async () => {
      const site = await start();
      site.send("points", { payload: many(40) });
      await site.wait(180);
      await site.deploy(kind, "points");
      const written = texts(site).filter((text) => text.startsWith("04 06")).length;
      const names = range(written).map((index) => `"p${index}"`);
      assert.ok(written > 4 && written < 40);
      assert.deepEqual(
        site.warnings.map((text) => text.replace(/failed.*before it/, "…")),
        [`A deploy or a stop cut off 1 write(s): Writing "p${written}" …: ${names.join(", ")}`],
      );
    });

    it(`does not lose an off that waits behind it to a ${kind} deploy`, async () => {
      const site = await start();
      site.send("points", { payload: many(40) });
      await site.wait(5);
      site.send("relay", { payload: false });
      await site.deploy(kind, "relay");
      await site.wait(200);
      assert.equal(isOn(site), false);
    });
  }

  it("sends no on whose node a deploy has stopped, and logs it", async () => {
    const site = await start({ other: { ...RELAY, channel: 1 } });
    site.send("points", { payload: many(40) });
    await site.wait(5);
    for (const payload of [true, true]) site.send("other", { payload });
    await site.deploy("nodes", "other");
    await site.wait(3000);
    assert.equal(isOn(site, 1), false);
    assert.match(site.warnings.join(), /cut off 2 write\(s\)/);
  });
});

describe("a map's offsFirst", () => {
  const start = useNodeRedSites();
  const [FORWARD_ON, REVERSE_OFF, FAN_OFF, SPEED] = ["04 05 00 00 FF 00", "04 05 00 01 00 00", "04 05 00 02 00 00", "04 06 00 00 00 07"];

  async function write(offsFirst: boolean | undefined, points: object[], refuses?: string) {
    const site = await start({ 4: { points: points.filter((point) => !refuses || !JSON.stringify(point).includes(refuses)) } }, {});
    site.flow.options = { ...site.flow.options, extra: [{ id: "map4", type: "dcon-modbus-map", points, offsFirst }] };
    site.nodes = { points: POINTS };
    await site.deploy("full");
    site.send("points", { payload: { reverse: false, forward: true, fan: false, p0: 7 } });
    await site.wait(1000);
    return { sent: texts(site), error: site.flow.caught[0]?.error };
  }

  it("is off in a saved map, which writes in the order of its rows", async () => {
    assert.deepEqual((await write(undefined, DRIVE.points)).sent, [FORWARD_ON, REVERSE_OFF, FAN_OFF, SPEED]);
  });

  it("sends the offs before the first on, and leaves registers in their place", async () => {
    assert.deepEqual((await write(true, DRIVE.points)).sent, [REVERSE_OFF, FAN_OFF, FORWARD_ON, SPEED]);
    assert.deepEqual((await write(true, [REGISTERS[0], ...COILS])).sent, [SPEED, REVERSE_OFF, FAN_OFF, FORWARD_ON]);
  });

  it("sends no on after an off that was refused", async () => {
    const { sent, error } = await write(true, DRIVE.points, "fan");
    assert.deepEqual(sent, [REVERSE_OFF, FAN_OFF]);
    assert.match(error.message, /Writing "fan" failed.*Written before it: "reverse"$/);
  });
});

describe("offAtStart", () => {
  const start = useNodeRedSites();
  const VALVE = { ...RELAY, pulse: 60_000, offAtStart: true };

  async function killedInMidPulse(model: string, valve: object, dead = false) {
    const site = await start({ 1: model }, { valve: { ...VALVE, ...valve }, other: { ...VALVE, ...valve, channel: 1, offAtStart: false } });
    for (const id of ["valve", "other"]) site.send(id, { payload: true });
    await site.wait(500);
    site.device(1).set({ online: !dead });
    assert.deepEqual(site.device(1).outputs.slice(0, 2), [true, true]);
    await site.kill();
    return site;
  }

  for (const [device, model] of [
    ["LM-7060", "LM-7060"],
    ["LM-7060", "auto"],
    ["ADAM-4060", "ADAM-4060"],
    ["M7244", "M7244"],
  ]) {
    it(`closes a valve on a ${device} set to ${model} after a kill in mid-pulse, and no other output`, async () => {
      const site = await killedInMidPulse(device, { model });
      await site.wait(500);
      assert.deepEqual([site.device(1).outputs.slice(0, 2), site.flow.caught], [[false, true], []]);
      assert.equal(site.flow.status("valve").text, "off at start");
    });
  }

  for (const kind of DEPLOYS) {
    it(`stays owed to a module that is dead at the start, through a ${kind} deploy`, async () => {
      const site = await killedInMidPulse("LM-7060", { model: "auto" }, true);
      await site.wait(3000);
      assert.match(site.flow.caught.map(({ error }) => error.message).join(), /^Error: The output has not been switched off at the start/);
      await site.deploy(kind, "bus");
      await site.wait(3000);
      site.device(1).set({ online: true });
      await site.wait(10_000);
      assert.deepEqual(site.device(1).outputs.slice(0, 2), [false, true]);
    });

    it(`switches nothing at a ${kind} deploy, of this node or of a new one`, async () => {
      const site = await start({ 1: "LM-7060" }, { valve: { ...VALVE, pulse: 0 }, other: { ...RELAY, channel: 1 } });
      for (const id of ["valve", "other"]) site.send(id, { payload: true });
      await site.wait(500);
      site.nodes = { ...site.nodes, added: { ...VALVE, channel: 1 } };
      await site.deploy(kind, "valve");
      await site.wait(2000);
      assert.deepEqual(site.device(1).outputs.slice(0, 2), [true, true]);
    });
  }

  it("gives way to a write that comes first", async () => {
    const site = await killedInMidPulse("LM-7060", { pulse: 0 }, true);
    await site.wait(3000);
    site.device(1).set({ online: true });
    site.send("valve", { payload: true });
    await site.wait(15_000);
    assert.equal(isOn(site), true);
  });

  for (const [name, device, valve] of [
    ["another kind of module", "LM-7018", {}],
    ["a module without that output", "LM-7060", { model: "auto", channel: 6 }],
  ] as const) {
    it(`sends no write to ${name}, says so once, and owes it nothing`, async () => {
      const site = await start({ 1: device }, { valve: { ...VALVE, ...valve } });
      await site.wait(1000);
      assert.deepEqual(
        texts(site).filter((text) => !text.startsWith("$")),
        [],
      );
      await site.wait(20_000);
      assert.deepEqual([texts(site), site.flow.caught.map(({ error }) => error.code)], [[], ["BAD_CONFIG"]]);
    });
  }

  for (const wrong of [{ address: "msg" }, { channel: "msg" }, { channel: "all", pulse: 0 }]) {
    it(`is refused with ${JSON.stringify(wrong)}`, async () => {
      const site = await start({ 1: "LM-7060" }, { valve: { ...VALVE, ...wrong } });
      await site.wait(500);
      assert.match(site.flow.caught[0].error.message, /offAtStart needs a fixed address and one fixed channel/);
      assert.deepEqual(texts(site), []);
    });
  }
});
