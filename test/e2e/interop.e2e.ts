import assert from "node:assert/strict";
import { Child, run } from "./support/child";
import { startGateway, type Gateway } from "../support/gateway";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { pty, Pymodbus, socat, type Framing } from "./support/pymodbus";
import { useScratch } from "./support/scratch";

function againstPymodbus(framing: Framing) {
  /** The words of each value in order ABCD, from Python's struct.pack. */
  const WIDE = { float32: [93.51555633544922, 0x42bb, 0x07f7], int32: [-123456789, 0xf8a4, 0x32eb], uint32: [0x89abcdef, 0x89ab, 0xcdef] };
  const FORMATS: Record<string, string> = { float32: "f", int32: "i", uint32: "I" };
  const bits = (text: string) => [...text].map((digit) => digit === "1");
  const swapped = (word: number) => ((word & 0xff) << 8) | (word >> 8);
  const ORDERS = {
    ABCD: (high: number, low: number) => [high, low],
    CDAB: (high: number, low: number) => [low, high],
    BADC: (high: number, low: number) => [swapped(high), swapped(low)],
    DCBA: (high: number, low: number) => [swapped(low), swapped(high)],
  };
  const LAYOUTS = Object.entries(WIDE).flatMap(([dataType, [value, high, low]]) =>
    Object.entries(ORDERS).map(([order, arrange]) => ({ dataType, order, value, words: arrange(high!, low!) })),
  );
  const TABLES = {
    co: bits("1011000111".padEnd(40, "0")),
    di: bits("01101110001"),
    hr: [28000, 0xfff6, 3, 0, 0, 0, 0, 0],
    ir: [5262, 10000, ...LAYOUTS.map(({ dataType, value, order }) => ({ format: FORMATS[dataType]!, value: value!, order }))],
  };

  const scratch = useScratch();
  let server: Pymodbus;
  let red: NodeRed;

  before(async () => {
    server = await Pymodbus.start(framing, { 1: TABLES, ...(framing === "tcp" && { 0: { hr: [100] }, 255: { hr: [355] } }) }, scratch);
    red = await NodeRed.start({ flows: [] });
  });
  after(async () => {
    await red?.stop();
    await server?.stop();
  });

  /** Deploys one node and sends it one message. Gives the payload that comes out, or the error that is caught. */
  async function ask(kind: "coil" | "register" | "request", settings: object, payload: unknown = "", timeout = 5000) {
    await red.deploy([
      { id: "tab", type: "tab" },
      { id: "bus", type: "dcon-bus", ...server.bus, timeout, retries: 0 },
      ...onTab("tab", [
        { id: "in", type: "inject", wires: [["node"]] },
        { id: "node", type: `dcon-modbus-${kind}`, bus: "bus", address: 1, ...settings, wires: [["out"]] },
        { id: "catch", type: "catch", wires: [["out"]] },
        { id: "out", type: "debug", complete: "true" },
      ]),
    ]);
    red.comms.clear();
    await red.inject("in", { payload });
    const msg = await red.comms.debug<{ payload: unknown; error?: { code: string; message: string } }>("out");
    return msg.error ? `${msg.error.code}: ${msg.error.message}` : msg.payload;
  }

  const write = (kind: "coil" | "register", settings: object, payload: unknown) =>
    server.writeOf(async () => assert.deepEqual(await ask(kind, { operation: "write", ...settings }, payload), payload));

  it("reads coils with FC 1, across a byte's end", async () => {
    assert.deepEqual(await ask("coil", { start: 0, count: 10 }), bits("1011000111"));
    assert.equal(await ask("coil", { start: 1 }), false);
  });

  it("reads discrete inputs with FC 2", async () => {
    assert.deepEqual(await ask("coil", { operation: "read-inputs", start: 1, count: 10 }), bits("1101110001"));
  });

  it("writes and toggles one coil with FC 5", async () => {
    assert.deepEqual(await write("coil", { start: 12 }, "on"), [5, 12, [true]]);
    assert.deepEqual(await write("coil", { start: 12 }, "toggle"), [5, 12, [false]]);
  });

  it("writes coils with FC 15", async () => {
    assert.deepEqual(await write("coil", { start: 20 }, bits("11010000011")), [15, 20, bits("11010000011")]);
  });

  it("reads holding registers with FC 3, unsigned and signed, in both numberings", async () => {
    assert.deepEqual(await ask("register", { start: 0, count: 3 }), [28000, 65526, 3]);
    assert.equal(await ask("register", { start: 40002, numbering: "reference", dataType: "int16" }), -10);
  });

  it("reads input registers with FC 4", async () => {
    assert.deepEqual(await ask("register", { operation: "read-inputs", start: 0, count: 2 }), [5262, 10000]);
  });

  it("writes one register with FC 6, and several with FC 16", async () => {
    assert.deepEqual(await write("register", { start: 4, dataType: "int16" }, -10), [6, 4, [0xfff6]]);
    assert.deepEqual(await write("register", { start: 5 }, [1, 256, 65535]), [16, 5, [1, 256, 65535]]);
  });

  it("sends FC 17, 22, 23 and 43 from the request node", async () => {
    const send = async (fc: number, data: string, timeout?: number) =>
      Buffer.from(((await ask("request", {}, { fc, data }, timeout)) as { data: number[] }).data).toString("latin1");
    assert.equal(await send(17, ""), "\x0eVendor-P1-1.0\xff");
    assert.equal(await send(43, "0E 01 00"), "\x0e\x01\x83\x00\x00\x03\x00\x06Vendor\x01\x02P1\x02\x031.0");
    assert.equal(await send(23, "0007 0001 0007 0001 02 0012"), "\x02\x00\x12");
    // Its reply repeats the request, so a new serial bus waits for the whole timeout, in case that was the adapter's echo.
    const masked = async () => assert.equal(await send(22, "0007 00F2 0025", 1000), "\x00\x07\x00\xf2\x00\x25");
    assert.deepEqual(await server.writeOf(masked), [22, 7, [0x17]]);
  });

  // Values are decoded alike in every framing, so one layout is enough for ASCII.
  LAYOUTS.slice(0, framing === "ascii" ? 1 : undefined).forEach(({ dataType, order, value, words }, index) => {
    it(`reads and writes ${dataType} in order ${order}`, async () => {
      const read = await ask("register", { operation: "read-inputs", start: 2 + 2 * index, dataType, order });
      assert.equal(dataType === "float32" ? Math.fround(read as number) : read, value);
      assert.deepEqual(await write("register", { start: 4, dataType, order }, value), [16, 4, words]);
    });
  });

  for (const kind of ["coil", "register"] as const) {
    for (const operation of ["read", "read-inputs", "write"]) {
      it(`explains the exception to a ${kind} ${operation} past the table's end`, async () => {
        assert.match(String(await ask(kind, { operation, start: 500 }, 1)), /^MODBUS_EXCEPTION: .*exception 2.*address/i);
      });
    }
  }

  if (framing !== "tcp") return;

  it("reads and writes units 0 and 255, each by itself", async () => {
    assert.deepEqual(await write("register", { address: 0, start: 0 }, 7), [6, 0, [7]]);
    assert.deepEqual([await ask("register", { address: 0 }), await ask("register", { address: 255 })], [7, 355]);
  });

  it("takes exception 11, for a unit that the server lacks, for silence", async () => {
    assert.match(String(await ask("register", { address: 9 })), /^TIMEOUT: .*exception 11/);
  });
}

describe("the Modbus nodes against pymodbus's RTU server, through serialport", () => againstPymodbus("rtu"));
describe("the Modbus nodes against pymodbus's ASCII server, through serialport", () => againstPymodbus("ascii"));
describe("the Modbus nodes against pymodbus's TCP server", () => againstPymodbus("tcp"));

describe("mbpoll against the simulated M7244", () => {
  const scratch = useScratch();
  let gateway: Gateway;
  let cable: Child;

  before(async () => {
    gateway = await startGateway({ 7: "M7244" });
    cable = await socat(pty(scratch("port")), `tcp:127.0.0.1:${gateway.config.port},nodelay`);
  });
  after(async () => {
    await cable?.stop();
    await gateway?.stop();
  });

  async function mbpoll(options: string, ...written: number[]) {
    const args = `-m rtu -b 9600 -P none -a 7 -0 -1 -o 5 ${options}`.split(" ");
    const printed = await run("mbpoll", [...args, scratch("port"), ...written.map(String)]);
    return [...printed.matchAll(/^\[\d+\]:\s+(\d+)/gm)].map(([, value]) => Number(value));
  }

  it("reads the inputs as coils and as registers", async () => {
    gateway.modules[0]!.set({ inputs: [true, false, true, true] });
    assert.deepEqual(await mbpoll("-t 0 -r 100 -c 4"), [1, 0, 1, 1]);
    assert.deepEqual(await mbpoll("-t 4 -r 100 -c 4"), [1, 0, 1, 1]);
  });

  it("reads the baud rate and the unit address", async () => {
    assert.deepEqual(await mbpoll("-t 4 -r 8 -c 3"), [0, 9600, 7]);
  });

  it("switches the outputs with FC 5, 15, 6 and 16, and reads them back", async () => {
    await mbpoll("-t 0 -r 109", 1);
    await mbpoll("-t 0 -r 108", 1, 0, 0, 1);
    await mbpoll("-t 4 -r 110", 1);
    await mbpoll("-t 4 -r 108", 0, 1);
    assert.deepEqual(gateway.switched, ["0100", "1001", "1011", "0111"]);
    assert.deepEqual(await mbpoll("-t 0 -r 108 -c 4"), [0, 1, 1, 1]);
  });

  it("is refused a coil and a function that the module lacks", async () => {
    await assert.rejects(mbpoll("-t 0 -r 1"), /Illegal data address/);
    await assert.rejects(mbpoll("-t 1 -r 100"), /Illegal function/);
  });
});
