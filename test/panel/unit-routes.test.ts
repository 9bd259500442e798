import assert from "node:assert/strict";
import { MapsInUse } from "../../nodes/common/runtime/map-node";
import { DconError } from "../../src/errors";
import { parseMap } from "../../src/maps/parse-map";
import { t } from "../../src/text";
import { useHost, type Host } from "./host";

const UNIT = "modules/modbus/1";
const METER = [
  { name: "voltage", table: "input", start: 0, dataType: "float32", unit: "V" },
  { name: "__proto__", start: 4, dataType: "int16", scale: 0.1, noValue: 99 },
  { name: "alarm", table: "discrete", start: 7 },
];

function deployMap(host: Host, id: string, points: object[]) {
  host.maps.set(id, { id, type: "dcon-modbus-map", name: id, state: { kind: "ready", map: parseMap({ points }) } });
}

describe("the panel's routes for Modbus units", () => {
  const start = useHost();
  const meter = async (points: object[] = METER) => {
    const host = await start({ 1: parseMap({ points }) });
    deployMap(host, "meter", points);
    return host;
  };

  it("read a range once, by offset or by reference", async () => {
    const host = await meter();
    host.sim(1).apply({ points: { voltage: 230, alarm: true } });
    const words = { table: "input", start: 0, values: [0x4366, 0] };
    assert.deepEqual(await host.post(`${UNIT}/registers`, { table: "input", start: "0x0", count: "2" }), words);
    assert.deepEqual(await host.post(`${UNIT}/registers`, { table: "input", numbering: "reference", start: 30001, count: 2 }), words);
    assert.deepEqual((await host.post(`${UNIT}/registers`, { table: "discrete", start: 7, count: 1 })).values, [1]);
    await host.clock.advance(60_000);
    assert.equal(host.sent().length, 3);
    await host.refuses(`${UNIT}/registers`, { table: "input", start: 0, count: 3 }, "MODBUS_EXCEPTION", /exception 2.*check start/);
  });

  it("read one register with its pair from a meter that would give its model's code", async () => {
    const map = parseMap({ library: "eastron-sdm630" });
    const host = await start({ 1: map });
    host.maps.set("sdm", { id: "sdm", type: "dcon-modbus-map", name: "sdm", state: { kind: "ready", map } });
    host.network.modules.at({ protocol: "modbus", address: 1 }).part(MapsInUse).add(host.RED, "sdm");
    host.sim(1).apply({ points: { voltage_l1: 230.4 } });
    assert.deepEqual(await host.post(`${UNIT}/registers`, { table: "input", start: 1, count: 1 }), {
      table: "input",
      start: 1,
      values: [0x6666],
    });
  });

  it("read a library device that has no map yet, in whole pairs if it needs them", async () => {
    const library = "eastron-sdm630";
    const host = await start({ 1: parseMap({ library }) });
    host.sim(1).apply({ points: { voltage_l1: 230.4, voltage_l2: 230 } });
    const [{ value, unit }] = await host.post(`${UNIT}/points`, { library, names: ["voltage_l1"] });
    assert.deepEqual([value, unit], [230.4, "V"]);
    assert.deepEqual((await host.post(`${UNIT}/registers`, { library, table: "input", start: 1, count: 2 })).values, [0x6666, 0x4366]);
    host.sent();
    for (const action of ["points", "registers"])
      await host.refuses(
        `${UNIT}/${action}`,
        { library: "sdm", names: ["power"], table: "input", start: 0, count: 2 },
        "BAD_INPUT",
        /^library /,
      );
    assert.deepEqual(host.sent(), []);
  });

  it("give a library device its pause between two reads", async () => {
    const library = "eastron-sdm72-v2";
    const host = await start({ 1: parseMap({ library }) });
    const sentAt: number[] = [];
    host.line.observe((event) => event.kind === "request" && sentAt.push(event.startMs));
    await host.post(`${UNIT}/points`, { library, names: ["power", "energy_total"] });
    assert.ok(sentAt.length === 2 && sentAt[1] - sentAt[0] >= 500, String(sentAt));
  });

  it("send nothing for a wrong request", async () => {
    const host = await meter();
    const range = { table: "holding", start: 4, count: 1 };
    for (const key of ["table", "start", "count"])
      await host.refuses(`${UNIT}/registers`, { ...range, [key]: undefined }, "BAD_INPUT", RegExp(key));
    await host.refuses(`${UNIT}/registers`, { ...range, count: 126 }, "BAD_INPUT", /125/);
    await host.refuses(`${UNIT}/registers`, { ...range, start: 65535, count: 2 }, "BAD_INPUT", /count/);
    await host.refuses(`${UNIT}/registers`, { ...range, numbering: "reference", start: 30001 }, "BAD_INPUT", /40001/);
    await host.refuses("modules/modbus/0/registers", range, "BAD_INPUT", /address/);
    await host.refuses("modules/dcon/1/registers", range, "UNSUPPORTED", /Modbus unit/);
    for (const names of [undefined, [], "voltage", ["current"], Array(101).fill("voltage")])
      await host.refuses(`${UNIT}/points`, { map: "meter", names }, "BAD_INPUT", /names/);
    for (const map of [undefined, "gone", host.busId])
      await host.refuses(`${UNIT}/points`, { map, names: ["voltage"] }, "BAD_INPUT", /not running/);
    host.maps.get("meter")!.state = { kind: "broken", error: new DconError("BAD_CONFIG", t`The map has no points. Open it and add some`) };
    await host.refuses(`${UNIT}/points`, { map: "meter", names: ["voltage"] }, "BAD_CONFIG", /no points/);
    assert.deepEqual(host.sent(), []);
  });

  it("give points with their units and qualities", async () => {
    const host = await meter();
    deployMap(host, "wider", [...METER, { name: "absent", start: 50 }]);
    host.sim(1).apply({
      points: Object.fromEntries([
        ["voltage", 230.4],
        ["__proto__", null],
      ]),
    });
    assert.deepEqual(await host.post(`${UNIT}/points`, { map: "wider", names: ["voltage", "__proto__", "absent"] }), [
      { name: "voltage", value: 230.4, unit: "V", quality: "ok" },
      { name: "__proto__", value: null, unit: null, quality: "no-value" },
      { name: "absent", value: null, unit: null, quality: "refused" },
    ]);
  });

  it("list 2,000 points without a frame, and read only those that are named", async () => {
    const host = await meter(Array.from({ length: 2000 }, (_, start) => ({ name: `p${start}`, start })));
    const listed = await host.get("maps/meter");
    assert.deepEqual([listed.length, listed[7], host.sent()], [2000, { name: "p7", table: "holding", start: 7, unit: null }, []]);
    assert.equal((await host.post(`${UNIT}/points`, { map: "meter", names: ["p1000", "p1001"] })).length, 2);
    assert.equal(host.sent().length, 1);
  });

  it("give a card to a unit that a points node names, but none to the broadcast address", async () => {
    const host = await meter();
    const [stop] = [5, 0].map((address) => host.network.modules.at({ protocol: "modbus", address }).part(MapsInUse).add(host.RED, "meter"));
    const { modules, maps } = await host.get("status");
    assert.deepEqual([modules.length, modules[0].address, modules[0].maps, maps[0].name], [1, 5, ["meter"], "meter"]);
    assert.deepEqual((await host.get("status")).maps, maps);
    stop!();
    deployMap(host, "meter", METER);
    const later = await host.get("status");
    assert.notEqual(later.maps[0].revision, maps[0].revision);
    assert.deepEqual([later.modules, host.sent()], [[], []]);
  });
});
