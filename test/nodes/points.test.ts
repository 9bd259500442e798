import assert from "node:assert/strict";
import { defineNode } from "../../nodes/common/flow-node";
import { isPolling } from "../../nodes/common/polling";
import { pointsHandler, type PointAccess } from "../../nodes/modbus-points/handler";
import { DconError } from "../../src/errors";
import { decodePoint } from "../../src/maps/decode";
import { t } from "../../src/text";
import { until, useFlows } from "../support/nodes";

const POINTS = [
  { name: "temperature", start: "${FIRST}", dataType: "int16", scale: "0.1", unit: "°C", writable: true },
  { name: "__proto__", start: 1, noValue: "0xFFFF", writable: true },
  { name: "locked", start: 2, writable: true },
];

describe("a map and the points node's handler", () => {
  const startFlow = useFlows();
  let registers: number[];

  /** A unit in memory, which refuses a write to its last register. */
  const access: PointAccess = {
    read: async (_module, _map, points) =>
      points.map((point) => {
        const value = decodePoint(point, registers, 0);
        return { point, value, quality: value === null ? "no-value" : "ok" };
      }),
    async write(_module, _map, { point, cells }) {
      if (point.start === 2) throw new DconError("MODBUS_EXCEPTION", t`refused`);
      registers.splice(point.start, cells.length, ...cells);
    },
  };
  const runtime = defineNode("dcon-points-in-memory", { selfStarting: isPolling, setup: (context) => pointsHandler(context, access) });

  function start(node: object, map: object = {}, env: Record<string, string> = { FIRST: "0" }) {
    registers = [0xffcb, 0xffff, 7];
    const extra = [{ id: "map", type: "dcon-modbus-map", z: "tab", name: "meter", points: POINTS, ...map }];
    return startFlow({}, { n: { type: "points-in-memory", address: 1, map: "map", ...node } }, { extra, env, runtimes: [runtime] });
  }

  it("give values by name, with units and qualities under the same keys", async () => {
    const { payload, dcon } = await (await start({})).ask("n");
    assert.equal(JSON.stringify(payload), '{"temperature":-5.3,"__proto__":null,"locked":7}');
    assert.equal(JSON.stringify(dcon.unit), '{"temperature":"°C","__proto__":null,"locked":null}');
    assert.equal(JSON.stringify(dcon.quality), '{"temperature":"ok","__proto__":"no-value","locked":"ok"}');
  });

  it("poll the named points, and split them by name", async () => {
    const flow = await start({ names: ["locked", "temperature"], interval: 5, split: true, onChange: true, topic: "hall" });
    await until(() => flow.outputs("n").length === 2);
    assert.deepEqual(
      flow.outputs("n").map(({ topic, payload, dcon }) => [topic, payload, dcon.unit]),
      [
        ["hall/temperature", -5.3, "°C"],
        ["hall/locked", 7, null],
      ],
    );
  });

  it("write nothing of a payload with a wrong entry, and name what was written before a failure", async () => {
    const flow = await start({ operation: "write" });
    await flow.fails("n", { payload: { temperature: 1, locked: -1 } }, "BAD_INPUT", /locked is -1/);
    assert.equal(registers[0], 0xffcb);
    assert.deepEqual((await flow.ask("n", { payload: { temperature: 21.54 } })).dcon.written, { temperature: 21.5 });
    await flow.fails("n", { payload: { locked: 1, temperature: 2 } }, "MODBUS_EXCEPTION", /"locked" failed.*before it: "temperature"/);
    assert.deepEqual(registers, [20, 0xffff, 7]);
  });

  it("refuse a wrong row, an empty or unset variable, an unknown name and a missing map", async () => {
    const scaled = { points: [{ name: "a", start: 0, scale: "${SCALE}" }] };
    await (
      await start({}, { points: [...POINTS, { name: "x" }] })
    ).fails("n", {}, "BAD_CONFIG", /"meter".*Row 4 \("x"\): start is not set/);
    await (await start({}, scaled, { SCALE: "" })).fails("n", {}, "BAD_CONFIG", /SCALE, which is empty/);
    await (await start({}, scaled, {})).fails("n", {}, "BAD_CONFIG", /SCALE, which is not set/);
    await (await start({ names: ["volts"] })).fails("n", {}, "BAD_CONFIG", /"volts", but the map has no such point/);
    await (await start({ map: "" })).fails("n", {}, "BAD_CONFIG", /has no map/);
  });
});
