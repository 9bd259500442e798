import assert from "node:assert/strict";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { registerCells } from "../../src/features/modbus";
import { readPoints } from "../../src/features/points/read";
import { scan } from "../../src/features/scan";
import { LIBRARY, LIBRARY_IDS } from "../../src/maps/library";
import { parseMap } from "../../src/maps/parse-map";
import type { RegisterMap } from "../../src/maps/types";
import { MAP_MODEL, SimulatedLine, type MapUnit } from "../../src/simulator";
import { FakeClock } from "../support/fake-clock";
import { Driver } from "../support/rig";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

/** The driver on a simulated unit 1 that has the map `device`. */
function site(device: RegisterMap) {
  const clock = new FakeClock();
  const modules = [{ address: 1, model: MAP_MODEL, map: () => device }];
  const line = new SimulatedLine({ clock, line: DEFAULT_SETTINGS, checksum: false, modules, lively: false });
  const rig = new Driver(clock, line);
  const read = async (map = device) => {
    const readings = await readPoints(rig.unit(1, "poll"), map);
    return Object.fromEntries(readings.map(({ point, value, quality }) => [point.name, quality === "ok" ? value : quality]));
  };
  return { rig, line, read, unit: line.modules[0] as MapUnit };
}

const PLAUSIBLE: Record<string, [number, number]> = {
  ...{ V: [11, 240], A: [1, 10], Hz: [49, 51], "°C": [15, 30], "%": [20, 100], "°": [0, 45] },
  ...{ W: [20, 4000], VA: [1000, 4000], var: [300, 1200], kWh: [0.1, 5000], kvarh: [100, 5000], "": [0, 1] },
};

describe("a library device on the simulator", () => {
  for (const library of LIBRARY_IDS) {
    it(`gives a plausible value for each point of ${library}`, async () => {
      const map = parseMap({ library });
      const { rig, read } = site(map);
      const values = await rig.run(read());
      for (const { name, unit } of map.points) {
        const [min, max] = PLAUSIBLE[unit ?? ""];
        assert.ok(Number(values[name]) >= min && Number(values[name]) <= max, `${name} is ${values[name]}`);
      }
    });
  }

  for (const library of LIBRARY_IDS.filter((id) => id.startsWith("eastron"))) {
    it(`is found by a scan as a unit of no model, if it is an ${library}`, async () => {
      const { rig } = site(parseMap({ library }));
      const options = { from: 1, to: 2, protocols: ["modbus"], timeoutMs: 100, deep: false } as const;
      const { found } = await rig.run(scan(rig.network, { closed: false }, options, () => undefined));
      assert.deepEqual(
        found.map(({ address, model, name }) => [address, model, name]),
        [[1, null, null]],
      );
    });
  }

  for (const library of ["eastron-sdm120", "eastron-sdm630"]) {
    it(`never gives a wrong value as an ${library}, through lost and late replies, an outage and refused points`, async () => {
      const halves = [0, 1].map((start) => ({ name: `half ${start}`, table: "input", start }));
      const lacking = [
        { name: "word", table: "input", start: 81 },
        { name: "float", table: "input", start: 82, dataType: "float32" },
      ];
      const map = parseMap({ library, maxGap: 20, points: [...halves, ...lacking] });
      const device = parseMap({ library });
      const { rig, line, read, unit } = site(device);
      const values = Object.fromEntries(device.points.map(({ name }, index) => [name, 230.4 + index * 256]));
      unit.apply({ points: values });
      const right = { ...(await rig.run(read())), "half 0": 0x4366, "half 1": 0x6666, word: "refused", float: "refused" };

      let checked = 0;
      line.faults.seed(630);
      line.faults.often(0.04, { kind: "lose-reply" });
      line.faults.often(0.02, { kind: "delay", ms: 700 });
      for (let poll = 0; poll < 20; poll++) {
        unit.apply({ online: poll < 8 || poll > 11 });
        // Another node's read of one register is served with the model's code, and must not be taken to hold a point.
        const [result] = await rig.run(Promise.allSettled([read(map), WORDS.read(rig.unit(1), 4, 81, 1)]));
        for (const [name, value] of Object.entries(result.status === "fulfilled" ? result.value : {}))
          assert.ok(value === "refused" || value === right[name as keyof typeof right], `${name} is ${value}`);
        checked += Number(result.status === "fulfilled");
        await rig.clock.advance(2000);
      }
      assert.ok(checked >= 8, `only ${checked} polls gave values`);
      line.faults.clear();
      await rig.clock.advance(120_000);
      await rig.run(read(map));
      assert.deepEqual(await rig.run(read(map)), right);
    });
  }
});

describe("the limits of a library device", () => {
  for (const { id, maxCount = 125, pause = 0, oddReads } of LIBRARY.filter((device) => device.maxCount || device.pause)) {
    it(`hold for each request to ${id}, however wide the map's gap, and after lost replies`, async () => {
      const map = parseMap({ library: id, maxGap: 2000 });
      const { rig, line, read } = site(parseMap({ library: id }));
      rig.bus.addPause({ protocol: "modbus", address: 1 }, () => map.pauseMs);
      line.faults.seed(1);
      line.faults.often(0.1, { kind: "lose-reply" });
      for (let poll = 0; poll < 3; poll++) await rig.run(Promise.allSettled([read(map)]));
      const traffic = rig.bus.traffic.since(0);
      const requests = traffic.filter(({ kind }) => kind === "sent");
      const longest = Math.max(...requests.map(({ bytes }) => bytes.readUInt16BE(4)));
      assert.ok(longest <= maxCount && longest > maxCount / 3, `the longest read has ${longest} registers`);
      for (const [index, { kind, at, bytes }] of traffic.entries()) {
        const before = traffic[index - 1];
        if (kind === "sent" && before?.kind === "reply") assert.ok(at - before.at > pause - 0.001, `${at - before.at} ms`);
        // A resync read is of holding registers or coils, and its exception serves as well as a value.
        if (kind === "sent" && oddReads && bytes[1] === 4) assert.deepEqual([bytes[3] % 2, bytes[5] % 2], [0, 0]);
      }
    });
  }
});

describe("a simulated inverter", () => {
  it("keeps its values while its exponent changes", async () => {
    const points = [
      { name: "power", start: 0, dataType: "int16", unit: "W", exponent: "sf" },
      { name: "limit", start: 1, exponent: "sf" },
      { name: "sf", start: 4, dataType: "int16" },
    ];
    const { rig, read, unit } = site(parseMap({ points }));
    unit.apply({ points: { limit: 70 } });
    const seen = [await rig.run(read())];
    for (const sf of [0, 1, -0x8000]) seen.push((unit.apply({ points: { sf } }), await rig.run(read())));
    assert.deepEqual(seen.map(Object.values), [
      [1200, 70, -1],
      [1200, 70, 0],
      [1200, 70, 1],
      ["no-value", "no-value", -0x8000],
    ]);
  });
});
