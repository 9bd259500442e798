import assert from "node:assert/strict";
import { inspect } from "node:util";
import { until, useFlows, type Message } from "../support/nodes";

/** The settings of a node whose module is at address 1, and what each error must say. */
type Node = { type: string } & Record<string, unknown>;

const show = (value: unknown) => inspect(value, { breakLength: Infinity, maxArrayLength: 4, maxStringLength: 20 });
const node = (type: string, model?: string, more: object = {}): Node => ({ type, address: 1, ...(model && { model }), ...more });
const payloads = (...values: unknown[]) => values.map((payload) => ({ payload }));
const each = (key: string, ...values: unknown[]) => values.map((value) => ({ [key]: value }));

const NO_SWITCH = payloads("", null, undefined, NaN, {}, 2, -1, 0.5, "banana", [true], "tog", Buffer.from([1]));
const NO_NUMBER = payloads("", null, undefined, NaN, Infinity, {}, true, [5], "5 V", "1,2,3");
const writeAll = node("dio-write", "7060", { channel: "all" });
const configure = (model?: string) => node("module", model, { operation: "configure" });
const modbus = (type: string, more: object) => node(`modbus-${type}`, undefined, { start: 0, ...more });
const register = (dataType: string) => modbus("register", { operation: "write", dataType });
const setting = (model: string | undefined, key: string, values: unknown[], says: RegExp): Refusal => [
  configure(model),
  payloads(...each(key, ...values)),
  says,
];

type Refusal = [node: Node, messages: Message[], says: RegExp];

const BAD_INPUTS: Refusal[] = [
  [node("dio-write", undefined, { channel: 0 }), NO_SWITCH, /msg\.payload is .*"toggle"/],
  [node("dio-write", undefined, { channel: "all" }), payloads(true, "1", "toggle", null, [], {}, Buffer.from("5")), /bit mask/],
  [writeAll, payloads(16, 65535), /from 0 to 15/],
  [writeAll, payloads(-1, 1.5, NaN), /whole number/],
  [writeAll, payloads([true], Array(5).fill(true)), /array of 4/],
  [writeAll, payloads([true, 2, true, true], [true, undefined, true, true], { RL1: "banana" }), /msg\.payload(\[1\]|\.RL1)/],
  [writeAll, payloads({ 4: true }, { RL1: true, RL0: true }, { IN1: true }), /use 0 to 3, or RL1, RL2, RL3, RL4/],
  [writeAll, payloads({ 0: true, RL1: false }), /twice/],
  [node("dio-write", "7060", { channel: "msg" }), [{ channel: 4, payload: true }], /0 to 3 \(RL1…RL4\)/],
  [node("dio-write", "7060", { channel: "msg", pulse: 100 }), [{ channel: "all", payload: 1 }], /one channel/],
  [node("dio-read", undefined, { channel: "msg" }), each("channel", undefined, "", -1, 1.5, 32, "RL1", true), /msg\.channel .*0 to 31/],
  [
    node("dio-read", undefined, { address: "msg" }),
    each("address", undefined, "", 256, -1, 1.5, "1G", "100h", "ABC", true, [1]),
    /msg\.address .*0 to 255/,
  ],
  [node("dio-read", undefined, { operation: "msg" }), each("operation", undefined, "write"), /one of read, sample, read-sample/],
  [node("dio-write", "M7244", { address: "msg", channel: 0 }), [{ address: 0, payload: true }], /from 1 to 255/],
  [node("analog-write", undefined, { channel: 0 }), NO_NUMBER, /a number/],
  [node("analog-write", undefined, { channel: 0 }), payloads("1,250"), /comma/],
  [node("analog-write", "7021", { channel: 0 }), payloads(-0.1, 20.1), /from 0 to 20/],
  [node("analog-write", "7024", { channel: "msg" }), [{ channel: "all", payload: 1 }], /one channel/],
  [node("counter", "7011", { channel: "msg" }), each("channel", 1), /0 to 0/],
  [node("watchdog", "7060", { mode: "manual", operation: "store-safe" }), payloads(5, null, [true], [1, 1, 1, "toggle"]), /msg\.payload/],
  [node("alarm", undefined, { operation: "configure" }), payloads("on", {}, { high: 5 }), /any of mode, lowLimit, highLimit/],
  [node("alarm", undefined, { operation: "configure" }), payloads({ mode: "on" }, { lowLimit: "" }, { highLimit: null }), /msg\.payload\./],
  [node("alarm", undefined, { operation: "configure" }), payloads({ lowLimit: 9, highLimit: 1 }), /above/],
  [modbus("coil", { operation: "write" }), NO_SWITCH.filter(({ payload }) => !Array.isArray(payload)), /"toggle"/],
  [modbus("coil", { operation: "write" }), payloads([], Array(1969).fill(true)), /1 to 1968/],
  [modbus("coil", { operation: "write", address: 0 }), payloads("toggle"), /broadcast/],
  [modbus("coil", { count: "msg" }), each("count", 0, 2001, "many"), /1 to 2000/],
  [modbus("coil", { start: "msg" }), each("start", undefined, -1, 65536), /0 to 65535/],
  [modbus("coil", { address: "msg" }), each("address", 0), /broadcast/],
  [modbus("register", { count: "msg" }), each("count", 126), /1 to 125/],
  [modbus("register", { count: "msg", dataType: "float32" }), each("count", 63), /1 to 62/],
  [modbus("register", { count: "msg", start: 65534 }), each("count", 3), /1 to 2/],
  [modbus("register", { start: "msg", numbering: "reference" }), each("start", 0, 40000, 30001, 465537), /40001 to 49999/],
  [register("uint16"), payloads(-1, 65536, 1.5, "", true, [1, null]), /0 to 65535/],
  [register("uint16"), payloads([], Array(124).fill(0)), /1 to 123/],
  [register("int16"), payloads(40000), /-32768 to 32767/],
  [register("uint32"), payloads(2 ** 32), /0 to 4294967295/],
  [register("float32"), payloads(NaN, 1e39, null), /a number from/],
  [configure(), payloads(null, "7060", {}, [], { adress: 2 }, { firmware: "1" }), /any of name, address/],
  [{ ...configure(), address: 0 }, payloads({ name: "PUMP" }), /must give the address/],
  setting(undefined, "name", ["A\r@01F", "", " A", "泵", "A$012"], /msg\.payload\.name/),
  setting("7060", "name", ["SEVEN77"], /1 to 6/),
  setting("7060", "address", [256, null], /0 to 255/),
  setting("M7244", "address", [0], /1 to 255/),
  setting("7060", "baudRate", [9601], /1200, 2400, .*115200/),
  setting("7060", "checksum", ["yes"], /true, false/),
  setting("7060", "counterEdge", ["up"], /falling, rising/),
  setting("7018", "format", ["ohms"], /engineering, percent, hex/),
  setting("7018", "filter", [55], /60, 50/),
  setting("7018", "type", ["08", "X", 15], /00 \(±15 mV\).*0F \(K\)/),
  setting("7018+", "channelTypes", [["K"]], /array of 8/),
  setting("7018", "enabledChannels", [[true]], /array of 8/),
  setting("7018", "cjcOffset", [41], /-40\.96 to 40\.96/),
  setting("7018+", "commWatchdog", [10_000], /0 to 9999/),
  setting("7011D", "ledControl", [2], /module, host/),
  setting("R4060", "repeats", [0, 10], /1 to 9/),
  setting("R4060", "remoteTarget", [256], /0 to 255/),
  setting("R4060", "repeatInterval", [0, 7, 1280], /5 to 1275/),
  setting("M7244", "pulseTimes", [[0, 0, 0, 65536]], /0 to 65535/),
  [node("module", undefined, { operation: "display" }), [...NO_NUMBER, ...payloads(20_000)], /-19999 to 19999/],
  [node("command"), payloads("", null, 12, {}, "012", "$1", "01 03 00 00"), /one DCON command/],
  [node("command"), payloads("$012\r@01F", "$01\n2", "~01O泵"), /control characters/],
  [node("command"), payloads(`~01O${"A".repeat(61)}`), /64 at most/],
  [node("simulate"), payloads(true, {}, { input: [true] }, { inputs: [2] }, { pulses: [-1] }, { analog: [1] }), /msg\.payload/],
];

const wrong = (type: string, key: string, values: unknown[], says = new RegExp(key), more: object = {}) =>
  values.map((value): [Node, RegExp] => [node(type, undefined, { ...more, [key]: value }), says]);
const ADDRESSED = ["dio-read", "dio-write", "analog-read", "analog-write", "counter", "latch", "watchdog", "alarm", "module", "simulate"];
const SCALE = { channel: 0, inMin: 4, inMax: 20, outMin: 0, outMax: 1 };

const BAD_SETTINGS: [node: Node, says: RegExp][] = [
  ...[...ADDRESSED, "modbus-coil", "modbus-register"].flatMap((type) => wrong(type, "address", ["", 256], /address/, { channel: 0 })),
  ...[...ADDRESSED, "modbus-coil", "scan", "command"].flatMap((type) => wrong(type, "bus", ["gone"], /no bus/)),
  ...["dio-read", "analog-read", "counter", "latch", "watchdog", "alarm", "module", "modbus-coil"].flatMap((type) =>
    wrong(type, "operation", ["explode"]),
  ),
  ...["address", "model", "topic", "channel"].flatMap((key) => wrong("dio-read", key, ["${DCON_UNSET}"], /DCON_UNSET/)),
  ...wrong("dio-read", "model", ["7083", "custom:17DI"]),
  ...wrong("dio-read", "channel", [-1, "first"]),
  ...wrong("dio-read", "channel", [4], /0 to 3/, { model: "7060" }),
  ...wrong("dio-read", "source", ["relays"]),
  ...wrong("dio-read", "invert", ["maybe"]),
  ...wrong("dio-read", "interval", [-1, 0.5, 2 ** 31]),
  ...wrong("dio-read", "labels", ["{", ["door"], { IN1: {} }]),
  ...wrong("dio-write", "channel", [undefined, ""]),
  ...wrong("dio-write", "channel", [4], /0 to 3/, { model: "7060" }),
  ...wrong("dio-write", "pulse", [-1, "long"], /pulse/, { channel: 0 }),
  ...wrong("dio-write", "pulse", [100], /one channel/, { channel: "all" }),
  ...wrong("dio-write", "address", [0], /1 to 255/, { model: "M7244", channel: 0 }),
  ...wrong("analog-write", "channel", [undefined, "all"]),
  ...wrong("analog-read", "deadband", [-1]),
  ...wrong("analog-read", "scale", [[{ ...SCALE, inMax: 4 }], [{ ...SCALE, outMax: "" }], [SCALE, SCALE], SCALE]),
  ...wrong("counter", "value", ["sum"]),
  ...wrong("counter", "store", ["disk"]),
  ...wrong("latch", "level", ["middle"]),
  ...wrong("watchdog", "tripAfter", [99, 25_501], /100 to 25500/),
  ...wrong("watchdog", "mode", ["on"]),
  ...wrong("watchdog", "address", ["msg"]),
  ...wrong("modbus-coil", "address", [0], /broadcast/),
  ...wrong("modbus-coil", "start", [65536]),
  ...wrong("modbus-coil", "start", [""], /start/, { operation: "write" }),
  ...wrong("modbus-coil", "count", [0, 2001]),
  ...wrong("modbus-coil", "numbering", ["plc"]),
  ...wrong("modbus-register", "dataType", ["float16"]),
  ...wrong("modbus-register", "order", ["ACBD"]),
  ...wrong("scan", "from", [256]),
  ...wrong("scan", "from", [9], /above/, { to: 8 }),
  ...wrong("scan", "protocols", [[], ["bacnet"]]),
  ...wrong("scan", "timeout", [0]),
  ...wrong("simulate", "address", [9], /not among/),
];

const operations = (type: string, model: string, names: string, payload: unknown = 1, more: object = {}) =>
  names.split(" ").map((operation): [Node, unknown] => [node(type, model, { operation, ...more }), payload]);
const MANUAL = { mode: "manual" };

const UNSUPPORTED: [node: Node, payload: unknown][] = [
  ...operations("dio-read", "7018", "read"),
  ...operations("dio-read", "7067", "read", 1, { source: "inputs" }),
  ...["7011", "M7244"].flatMap((model) => operations("dio-read", model, "sample read-sample")),
  ...["7041", "7018"].map((model): [Node, unknown] => [node("dio-write", model, { channel: 0 }), true]),
  ...operations("analog-read", "7060", "read read-cjc"),
  ...operations("analog-read", "7017", "read-cjc"),
  [node("analog-write", "7018", { channel: 0 }), 1],
  ...["7068", "7018", "ADAM-4050", "M7244", "custom:4DI"].flatMap((model) => operations("counter", model, "read clear")),
  ...["7042", "7011", "ADAM-4050"].flatMap((model) => operations("latch", model, "read clear read-and-clear")),
  ...operations("latch", "M7244", "clear read-and-clear"),
  ...operations("latch", "M7244", "read", 1, { level: "low" }),
  ...["ADAM-4050", "M7244"].flatMap((model) =>
    operations("watchdog", model, "status feed reset enable disable store-safe", [true], MANUAL),
  ),
  ...["7041", "7018", "ADAM-4050"].flatMap((model) => operations("watchdog", model, "read-values store-power-on", [true], MANUAL)),
  ...operations("watchdog", "ADAM-4050", "status"),
  ...operations("alarm", "7018", "read clear configure", { mode: "off" }),
  ...operations("module", "7060", "diagnose display calibrate-zero calibrate-span"),
  ...operations("module", "7011", "display"),
  ...operations("module", "M7244", "reset-status calibrate-zero"),
  ...(
    [
      ["7060", { type: "K" }],
      ["7018", { counterEdge: "rising" }],
      ["7018+", { name: "OVEN" }],
      ["M7244", { checksum: true }],
    ] as const
  ).flatMap(([model, payload]) => operations("module", model, "configure", payload)),
];

describe("a refusal reaches Catch with its code, and nothing is sent", () => {
  const start = useFlows();

  async function refuses(n: Node, messages: Message[], code: string, says: RegExp) {
    const flow = await start({ 1: "7060" }, { n });
    for (const msg of messages) await flow.fails("n", msg, code, says);
    await until(() => flow.status("n")?.fill === "red");
    assert.deepEqual(await flow.sent(), []);
  }

  for (const [n, messages, says] of BAD_INPUTS)
    it(`BAD_INPUT: ${show(messages[0])} to ${show(n)}`, () => refuses(n, messages, "BAD_INPUT", says));
  for (const [n, says] of BAD_SETTINGS) it(`BAD_CONFIG: ${show(n)}`, () => refuses(n, payloads(true), "BAD_CONFIG", says));
  for (const [n, payload] of UNSUPPORTED)
    it(`UNSUPPORTED: ${show(n)}`, () => refuses(n, payloads(payload), "UNSUPPORTED", /1 \(01h\), model/));

  const BAD_BUSES = [
    ...[
      { transport: "usb" },
      { baudRate: "fast" },
      { parity: "mark" },
      { stopBits: 3 },
      { checksum: "maybe" },
      { timeout: 0 },
      { retries: -1 },
    ],
    ...[
      { path: "", transport: "serial" },
      { port: 70_000, host: "127.0.0.1", transport: "tcp" },
      { modules: [{ address: 1, model: "7083" }] },
    ],
  ];
  for (const bus of BAD_BUSES) {
    it(`BAD_CONFIG: a bus with ${show(bus)}`, async () => {
      const flow = await start({}, { n: node("dio-read") }, { bus });
      await flow.fails("n", {}, "BAD_CONFIG", new RegExp(Object.keys(bus)[0]));
    });
  }
});
