import assert from "node:assert/strict";
import { DEPLOYS, useNodeRedSites, type NodeRedSite } from "../support/node-red-site";

const HEAT = { type: "threshold", onAt: 20, offAt: 25, wiredTo: ["write"] };
const WRITE = { type: "dio-write", address: 1, model: "LM-7060", channel: 0 };

describe("a threshold whose readings name the output", () => {
  const start = useNodeRedSites();
  const NODES = { threshold: HEAT, write: { ...WRITE, address: "msg", channel: "msg" } };

  for (const kind of DEPLOYS) {
    it(`switches it off when the sensor has died, after ${kind} deploys before staleAfter`, async () => {
      const site = await start({ 1: "LM-7060" }, NODES);
      site.send("threshold", { payload: 10, address: 1, channel: 2, topic: "boiler" });
      await site.wait(1000);
      for (let count = 0; count < 2; count++) await site.deploy(kind, "threshold");
      assert.equal(site.device(1).outputs[2], true);
      await site.wait(5200);
      assert.deepEqual([site.device(1).outputs[2], site.flow.caught, site.flow.outputs("threshold").at(-1)?.topic], [false, [], "boiler"]);
    });
  }

  it("switches off each output that it has left on, and none that it has switched off", async () => {
    const site = await start({ 1: "LM-7060" }, NODES);
    for (const [payload, channel] of [
      [10, 3],
      [30, 3],
      [10, 0],
      [10, 1],
    ])
      site.send("threshold", { payload, address: 1, channel });
    site.send("write", { payload: true, address: 1, channel: 2 });
    await site.wait(500);
    site.send("write", { payload: true, address: 1, channel: 3 });
    await site.wait(5000);
    assert.deepEqual(site.device(1).outputs, [false, false, true, true]);
  });
});

describe("a threshold with several outputs", () => {
  const start = useNodeRedSites();
  const NODES = { threshold: HEAT, write: { ...WRITE, address: "msg", channel: "msg" } };

  it("repeats the off for each, so that modules which were dead get it too", async () => {
    const site = await start({ 1: "LM-7060", 2: "LM-7060" }, NODES);
    for (const address of [1, 2]) site.send("threshold", { payload: 10, address, channel: 0 });
    await site.wait(500);
    for (const online of [false, true]) {
      for (const address of [1, 2]) site.device(address).set({ online });
      await site.wait(12_000);
    }
    assert.deepEqual([site.device(1).outputs[0], site.device(2).outputs[0]], [false, false]);
  });

  for (const place of [{ address: 1, channel: 3 }, {}]) {
    it(`gives up the output from before a deploy once a reading names ${JSON.stringify(place)}`, async () => {
      const site = await start({ 1: "LM-7060" }, NODES);
      site.send("threshold", { payload: 10, address: 1, channel: 2 });
      await site.wait(500);
      await site.deploy("full");
      site.send("threshold", { payload: 10, ...place });
      await site.wait(500);
      await site.deploy("full");
      await site.wait(11_000);
      assert.deepEqual(site.device(1).outputs, [false, false, true, false]);
    });
  }
});

describe("a threshold's minOff", () => {
  const startSite = useNodeRedSites();

  /** Sends a reading that calls for the output four times a second. Gives the times for which the relay has rested. */
  async function start(write: object = { pulse: 3000 }, more = {}) {
    const site = await startSite({ 1: "LM-7060" }, { threshold: { ...HEAT, minOff: 4000 }, write: { ...WRITE, ...write }, ...more });
    const rests: number[] = [];
    let [on, offAt] = [false, 0];
    site.line.observe((event) => {
      if (event.kind !== "outputs" || event.outputs[0] === on) return;
      on = event.outputs[0];
      if (on) rests.push(event.atMs - offAt);
      else offAt = event.atMs;
    });
    await demand(site, 5000);
    assert.equal(rests.splice(0).length, 1);
    return { site, rests };
  }

  async function demand(site: NodeRedSite, ms: number) {
    for (let left = ms; left > 0; left -= 250) {
      site.send("threshold", { payload: 10 });
      await site.wait(250);
    }
  }

  const assertOneRest = (rests: number[], mostMs = 4600) =>
    assert.ok(rests.length === 1 && rests[0] >= 4000 && rests[0] <= mostMs, `rests of ${rests} ms`);

  for (const kind of DEPLOYS) {
    for (const edited of ["write", "bus"]) {
      it(`holds when a ${kind} deploy of the ${edited} node ends the pulse`, async () => {
        const { site, rests } = await start();
        await site.deploy(kind, edited);
        await demand(site, 6000);
        assertOneRest(rests);
      });
    }
  }

  it("holds when the pulse runs out between two readings, and the message says that the output waits", async () => {
    const { site, rests } = await start();
    await site.wait(3500);
    site.flow.outputs("write").length = 0;
    await demand(site, 250);
    const [{ payload, dcon }] = site.flow.outputs("write");
    assert.deepEqual([payload, dcon.written, dcon.reason], [false, false, "min-off"]);
    assert.deepEqual([site.flow.status("write").fill, site.flow.status("write").text], ["yellow", "RL1 off: waiting to switch on"]);
    await demand(site, 5000);
    assertOneRest(rests);
  });

  it("holds after a power cut of the relay's module", async () => {
    const { site, rests } = await start({ pulse: 0 });
    site.device(1).set({ powerCycle: true });
    await demand(site, 6000);
    assertOneRest(rests);
  });

  it("leaves an output that stays on through a deploy of the bus alone", async () => {
    const { site, rests } = await start({ pulse: 0 });
    await site.deploy("nodes", "bus");
    site.flow.outputs("write").length = 0;
    await demand(site, 1000);
    assert.deepEqual([rests, site.flow.outputs("write").map(({ dcon }) => dcon.written)], [[], [true, true, true, true]]);
  });

  it("counts from a switch-off by the coil node", async () => {
    const coil = { type: "modbus-coil", address: 1, operation: "write", start: 0 };
    const site = await startSite({ 1: "M-7060" }, { threshold: { ...HEAT, minOff: 4000 }, write: { ...WRITE, model: "M-7060" }, coil });
    await site.wait(5000);
    for (const payload of [true, false]) site.send("coil", { payload });
    await demand(site, 3500);
    assert.equal(site.device(1).outputs[0], false);
    await demand(site, 1500);
    assert.equal(site.device(1).outputs[0], true);
  });

  it("does not hold back a write that comes from elsewhere", async () => {
    const { site, rests } = await start();
    await site.wait(3500);
    site.send("write", { payload: true });
    await site.wait(100);
    assert.ok(rests.length === 1 && rests[0] < 1000);
  });
});

describe("a heartbeat with autoReset", () => {
  const start = useNodeRedSites();
  const DOG = { type: "watchdog", address: 1, model: "LM-7060", mode: "heartbeat", autoReset: true, tripAfter: 3000 };

  it("wired beside the write node, ends the trip of a restart, and the heater works again", async () => {
    const site = await start({ 1: "LM-7060" }, { threshold: { ...HEAT, wiredTo: ["write", "dog"] }, write: WRITE, dog: DOG });
    const run = async (seconds: number) => {
      for (let count = 0; count < seconds; count++) {
        site.send("threshold", { payload: 10 });
        await site.wait(1000);
      }
    };
    await run(2);
    await site.kill();
    await site.wait(4000);
    assert.equal(site.device(1).outputs[0], false);
    await run(3);
    assert.deepEqual([site.device(1).outputs[0], site.flow.outputs("dog").at(-1)?.payload.tripped], [true, false]);
  });
});

describe("a manual watchdog node", () => {
  const start = useNodeRedSites();
  const MANUAL = { type: "watchdog", address: 1, mode: "manual", operation: "msg", tripAfter: 2000 };
  const shown = (site: NodeRedSite) => `${site.flow.status("dog").fill} ${site.flow.status("dog").text}`;

  for (const [model, armed] of [
    ["LM-7060", "green armed, 2000 ms"],
    ["C-7060", "green not tripped"],
  ]) {
    it(`says that a ${model} which it has armed and nobody feeds may have tripped, and sends nothing to find out`, async () => {
      const site = await start({ 1: model }, { dog: { ...MANUAL, model } });
      site.send("dog", { operation: "enable" });
      await site.wait(1500);
      assert.equal(shown(site), armed);
      site.requests.length = 0;
      await site.wait(1200);
      assert.deepEqual([shown(site), site.requests], ["yellow not fed: may have tripped", []]);
      site.send("dog", { operation: "status" });
      await site.wait(5000);
      assert.equal(shown(site), "yellow watchdog tripped");
    });
  }

  it("stays green while another node feeds, and after a disable", async () => {
    const site = await start({ 1: "LM-7060", 2: "LM-7060" }, { dog: MANUAL, feeder: { ...MANUAL, address: 2 } });
    site.send("dog", { operation: "enable" });
    for (let count = 0; count < 6; count++) {
      site.send("feeder", { operation: "feed" });
      await site.wait(1000);
    }
    assert.equal(shown(site), "green armed, 2000 ms");
    site.send("dog", { operation: "disable" });
    await site.wait(10_000);
    assert.equal(shown(site), "green disarmed");
  });

  it("notices a pause in the feeds that is only a little too long", async () => {
    const site = await start({ 1: "LM-7060", 2: "LM-7060" }, { dog: MANUAL, feeder: { ...MANUAL, address: 2 } });
    site.send("dog", { operation: "enable" });
    for (const pauseMs of [1300, 2300, 1000, 1000]) {
      await site.wait(pauseMs);
      site.send("feeder", { operation: "feed" });
    }
    assert.equal(shown(site), "yellow not fed: may have tripped");
  });

  it("is not green where another node's feeds come too seldom for it", async () => {
    const site = await start({ 1: "LM-7060", 2: "LM-7060" }, { dog: MANUAL, auto: { type: "watchdog", address: 2, tripAfter: 25_000 } });
    site.send("dog", { operation: "enable" });
    await site.wait(4000);
    assert.equal(shown(site), "yellow not fed: may have tripped");
  });
});
