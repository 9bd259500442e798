import assert from "node:assert/strict";
import { launchBrowser, openEditor } from "./support/browser";
import { Dialog, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { Pymodbus } from "./support/pymodbus";
import { useScratch } from "./support/scratch";
import { until } from "./support/until";

const FRAMINGS = ["rtu", "tcp"] as const;

/** Each type's code in Python's `struct`, its registers, and a value whose bytes all differ. */
const TYPES = [
  ["uint16", "H", 1, 0xabcd],
  ["int16", "h", 1, -12345],
  ["uint32", "I", 2, 0x89abcdef],
  ["int32", "i", 2, -123456789],
  ["float32", "f", 2, 93.51556],
  ["uint64", "Q", 4, "18364758544493064720"],
  ["int64", "q", 4, "-81985529216486895"],
  ["float64", "d", 4, -1234.5678901234567],
] as const;
const CASES = ["ABCD", "CDAB", "BADC", "DCBA"].flatMap((order) =>
  TYPES.map(([dataType, format, count, value]) => ({ name: `${dataType} ${order}`, dataType, format, count, value, order })),
);
const ALL = [...CASES, { name: "string", dataType: "string", format: "8s", count: 4, value: "SDM630", order: "ABCD" }];
const startOf = (index: number) => ALL.slice(0, index).reduce((start, { count }) => start + count, 0);
const SIZE = startOf(ALL.length);
const pointsIn = (table: string) =>
  ALL.map(({ name, dataType, order, count }, index) => ({
    ...{ name, table, start: startOf(index), dataType, order, writable: table === "holding" },
    ...(dataType === "string" && { length: count }),
  }));
const VALUES = Object.fromEntries(ALL.map(({ name, value }) => [name, value]));

for (const framing of FRAMINGS) {
  describe(`the points node against pymodbus over ${framing}`, () => {
    const scratch = useScratch();
    let server: Pymodbus;
    let red: NodeRed;

    before(async () => {
      const packed = ALL.map(({ format, value, order }) => ({ format, value, order }));
      const bits = { co: [true, false, false], di: [false, true] };
      server = await Pymodbus.start(framing, { 1: { ...bits, hr: packed, ir: packed }, 2: { ...bits, hr: Array(SIZE).fill(0) } }, scratch);
      red = await NodeRed.start({ flows: [] });
    });
    after(async () => {
      await red?.stop();
      await server?.stop();
    });

    /** Deploys a map and one node, and gives the function that sends it a message. */
    async function deploy(map: object, node: object = {}) {
      await red.deploy([
        { id: "tab", type: "tab" },
        { id: "bus", type: "dcon-bus", ...server.bus, timeout: 5000 },
        { id: "map", type: "dcon-modbus-map", ...map },
        ...onTab("tab", [
          { id: "in", type: "inject", wires: [["node"]] },
          { id: "node", type: "dcon-modbus-points", bus: "bus", map: "map", address: "msg", operation: "msg", ...node, wires: [["out"]] },
          { id: "catch", type: "catch", wires: [["out"]] },
          { id: "out", type: "debug", complete: "true" },
        ]),
      ]);
      return async (address: number, operation: string, payload: unknown = "") => {
        red.comms.clear();
        await red.inject("in", { address, operation, payload });
        const msg = await red.comms.debug<{ payload: unknown; error?: { message: string } }>("out");
        return msg.error?.message ?? msg.payload;
      };
    }

    it("reads every type in every order, from holding and input registers", async () => {
      for (const table of ["holding", "input"])
        assert.deepEqual(await (await deploy({ points: pointsIn(table) }))(1, "read"), VALUES, table);
    });

    it("writes every type in every order, to the very registers that Python packs", async () => {
      assert.deepEqual(await (await deploy({ points: pointsIn("holding") }))(2, "write", VALUES), VALUES);
      const ask = await deploy({ points: Array.from({ length: SIZE }, (_, start) => ({ name: `r${start}`, start })) });
      const packed = await ask(1, "read");
      assert.equal(Object.keys(packed as object).length, SIZE);
      assert.deepEqual(await ask(2, "read"), packed);
    });

    it("reads bits, and writes a coil with FC 5 or 15", async () => {
      const points = [0, 1].flatMap((start) => [
        { name: `coil ${start}`, table: "coil", start, writable: true },
        { name: `input ${start}`, table: "discrete", start },
      ]);
      for (const [writeMultiple, code] of [
        [false, 5],
        [true, 15],
      ] as const) {
        const ask = await deploy({ points, writeMultiple });
        assert.deepEqual(await ask(1, "read"), { "coil 0": true, "input 0": false, "coil 1": false, "input 1": true });
        assert.deepEqual(await server.writeOf(() => ask(2, "write", { "coil 1": true })), [code, 1, [true]]);
      }
    });

    it("finds the point that lies beyond the server's registers", async () => {
      const ask = await deploy({ points: [...pointsIn("holding"), { name: "beyond", start: SIZE }] });
      assert.deepEqual(await ask(1, "read"), { ...VALUES, beyond: null });
      assert.match(red.log, /does not serve "beyond"/);
    });
  });
}

describe("from a register list to named values, in a real editor", () => {
  const LIST = "Name;Address;Table;Type;Scale;Unit\nVoltage;0x00;input;float;1;V\nTemperature;0x02;input;int16;0,1;°C\n";

  it("imports the list, simulates a unit from it, deploys and shows the values", async () => {
    const red = await NodeRed.start({
      flows: [
        { id: "tab", type: "tab", label: "tab" },
        { id: "bus", type: "dcon-bus", transport: "simulator", modules: [{ address: 1, model: "M7244" }] },
        { id: "map", type: "dcon-modbus-map", name: "meter" },
        ...onTab("tab", [
          { id: "node", type: "dcon-modbus-points", bus: "bus", map: "map", address: 1, wires: [["out"]] },
          { id: "out", type: "debug", active: true, tosidebar: true, complete: "payload" },
        ]),
      ],
    });
    const browser = await launchBrowser();
    try {
      const { page, errors } = await openEditor(browser, red.url);
      const map = await Dialog.open(page, "map");
      await page.click('[data-action="import"]');
      await page.setInputFiles(".dcon-import input[type=file]", { name: "meter.csv", mimeType: "text/csv", buffer: Buffer.from(LIST) });
      await page.getByText("Points: 2. Problems: 0.").waitFor();
      await map.close();

      const bus = await Dialog.open(page, "bus");
      await bus.form.locator('li [data-column="model"] > select').selectOption({ label: "meter" });
      await bus.close();
      const { saved, problems } = await inspect(page, "bus");
      assert.deepEqual([saved.modules, problems], [[{ address: "1", model: "map:map" }], []]);

      const node = await Dialog.open(page, "node");
      await node.field("interval").fill("200");
      await node.close();
      await page.evaluate("RED.sidebar.show('debug')");
      await page.click("#red-ui-header-button-deploy");
      const shown = page.locator(".red-ui-debug-msg-payload", { hasText: "Voltage" }).first();
      await until("the values to be shown", () => shown.count());
      assert.match(await shown.innerText(), /Voltage: 2[23]\d[.\d]*, Temperature: 2[012](\.\d)? /);
      assert.deepEqual(errors, []);
    } finally {
      await browser.close();
      await red.stop();
    }
  });
});

describe("writing only what differs, in a real editor", () => {
  it("is offered for a write, and is saved", async () => {
    const red = await NodeRed.start({
      flows: [
        { id: "tab", type: "tab", label: "tab" },
        { id: "bus", type: "dcon-bus", transport: "simulator", modules: [{ address: 1, model: "map:map" }] },
        { id: "map", type: "dcon-modbus-map", name: "drive", points: [{ name: "speed", start: 1, writable: true }] },
        ...onTab("tab", [{ id: "node", type: "dcon-modbus-points", bus: "bus", map: "map", address: 1, wires: [[]] }]),
      ],
    });
    const browser = await launchBrowser();
    try {
      const { page, errors } = await openEditor(browser, red.url);
      const node = await Dialog.open(page, "node");
      assert.equal(await node.field("writeIfDifferent").isVisible(), false);
      await node.field("operation").selectOption("write");
      await node.field("writeIfDifferent").check();
      if (process.env.SHOT) await page.screenshot({ path: process.env.SHOT });
      await node.close();
      assert.deepEqual([(await inspect(page, "node")).saved.writeIfDifferent, errors], [true, []]);
    } finally {
      await browser.close();
      await red.stop();
    }
  });
});
