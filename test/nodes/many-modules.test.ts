import assert from "node:assert/strict";
import { range } from "../support/map-unit";
import { useNodeRedSites, type NodeRedSite } from "../support/node-red-site";

const READ = { type: "dio-read", address: "msg", model: "LM-7060" };

describe("a node that takes its address from the message", () => {
  const start = useNodeRedSites();

  /** Sends all the messages at once, and gives the addresses that the node sends on. */
  async function round(site: NodeRedSite, addresses: number[], waitMs = 2500) {
    for (const address of addresses) site.send("n", { address, payload: true });
    await site.wait(waitMs);
    return site.flow
      .outputs("n")
      .splice(0)
      .map(({ dcon }) => dcon.address);
  }

  for (const node of [READ, { ...READ, type: "dio-write", channel: 0 }]) {
    it(`shows a failure of ${node.type} under the module that failed`, async () => {
      const site = await start({ 1: "LM-7060" }, { n: node });
      const shown = new Set<string>();
      site.flow.node("n").status = ({ fill, text }: Record<string, string>) => shown.add(`${fill} ${text}`);
      for (let count = 0; count < 4; count++) assert.deepEqual(await round(site, [5, 1]), [1]);
      const blamed = [...shown].filter((text) => text.startsWith("red")).map((text) => text.slice(0, 11));
      assert.deepEqual([...new Set(blamed)], ["red 5 (05h)"]);
    });
  }

  it("is red for each failure of a dead module, though a healthy one was asked after it", async () => {
    const site = await start({ 1: "LM-7060" }, { n: READ });
    for (let count = 0; count < 3; count++) await round(site, [5, 1]);
    await round(site, [5, 1], 0);
    assert.deepEqual([site.flow.status("n").text, site.flow.status("n").dcon.module], ["5 (05h) offline", "offline"]);
  });

  it("blames no module for an address that is wrong", async () => {
    const site = await start({ 1: "LM-7060" }, { n: READ });
    await round(site, [1]);
    await round(site, [300]);
    assert.equal(site.flow.status("n").text, "bad input");
  });

  it("with onChange sends nothing again for the others while one address is dead", async () => {
    const site = await start({ 1: "LM-7060", 2: "LM-7060" }, { n: { ...READ, onChange: true } });
    const rounds = [];
    for (let count = 0; count < 4; count++) rounds.push(await round(site, [1, 5, 2]));
    assert.deepEqual(rounds, [[1, 2], [], [], []]);
  });

  it("with onChange sends a module's first value after an outage that another node has met", async () => {
    const site = await start(
      { 1: "LM-7060", 2: "LM-7060" },
      { n: { ...READ, onChange: true }, poll: { ...READ, address: 1, interval: 500 } },
    );
    await round(site, [1, 2]);
    for (const online of [false, true]) {
      site.device(1).set({ online });
      await site.wait(8000);
    }
    assert.deepEqual(await round(site, [1, 2]), [1]);
  });

  it("with onChange remembers 12,000 values", async () => {
    const units = range(6, 1);
    const map = { points: range(2000).map((start) => ({ name: `c${start}`, table: "coil", start, writable: true })) };
    const n = { type: "modbus-coil", address: "msg", start: 0, count: 2000, onChange: true };
    const site = await start(Object.fromEntries(units.map((unit) => [unit, map])), { n });
    assert.deepEqual([await round(site, units), await round(site, units)], [units, []]);
  });
});

describe("a Modbus exception", () => {
  const start = useNodeRedSites();
  const UNIT = { points: [{ name: "there", start: 0, writable: true }] };
  const LACKING = { points: [{ name: "missing", start: 9, writable: true }] };
  const POINTS = { type: "modbus-points", address: 4, map: "map5" };

  for (const [name, node, payload] of [
    ["a register's read", { type: "modbus-register", address: 4, start: 9 }],
    ["a register's poll", { type: "modbus-register", address: 4, start: 9, interval: 1000 }],
    ["a coil's write", { type: "modbus-coil", address: 4, start: 9, operation: "write" }, true],
    ["a read of points", POINTS],
    ["a write of points", { ...POINTS, operation: "write" }, { missing: 1 }],
    ["a board's write", { type: "dio-write", address: 4, model: "modbus:4DO", channel: 0 }, true],
  ] as const) {
    it(`to ${name} reaches Catch with its number`, async () => {
      const site = await start({ 4: UNIT, 5: LACKING }, { n: node });
      if (!("interval" in node)) site.send("n", { payload });
      await site.wait(900);
      assert.deepEqual(
        site.flow.caught.map(({ error, dcon }) => [error.code, dcon?.exception]),
        [["MODBUS_EXCEPTION", 2]],
      );
    });
  }

  it("leaves the rest of msg.dcon, and no number in a message that fails again for another cause", async () => {
    const site = await start({ 4: UNIT }, { n: { type: "modbus-register", address: "msg", start: 9 } });
    site.send("n", { address: 4, dcon: { unit: "V" } });
    await site.wait(500);
    site.send("n", { ...site.flow.caught[0], address: 7 });
    await site.wait(5000);
    assert.deepEqual(
      site.flow.caught.map(({ error, dcon }) => [error.code, dcon]),
      [
        ["MODBUS_EXCEPTION", { unit: "V", exception: 2 }],
        ["TIMEOUT", { unit: "V" }],
      ],
    );
  });
});
