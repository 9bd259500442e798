import { bits, failing, flowOf, modulesOf, output, send, status, write, type Cue, type Nodes, type Script } from "../script";

/** Nodes to make in the editor. A list is given as the rows of its dialog. */
export interface Drawing {
  name: string;
  nodes: Nodes;
  steps: Cue[];
}

const modules = modulesOf({ 1: "LM-7060", 2: "LM-7018", 3: "LM-7011", 4: "LW-M7244", 5: "I-7024", 6: "R4060", 7: "LM-7018+" });

const REQUIRED: Nodes = {
  bus: { type: "bus", transport: "simulator", modules },
  adapter: { type: "bus", path: "${PEER_PATH}" },
  gateway: { type: "bus", transport: "tcp", host: "127.0.0.1", port: "${PEER_PORT}" },
  "dio-read": { type: "dio-read", address: 1 },
  "dio-write": { type: "dio-write", address: 1, channel: 0 },
  "analog-read": { type: "analog-read", address: 3 },
  "analog-write": { type: "analog-write", address: 5, channel: 0 },
  counter: { type: "counter", address: 1 },
  latch: { type: "latch", address: 1 },
  watchdog: { type: "watchdog", address: 1 },
  alarm: { type: "alarm", address: 3 },
  "modbus-coil": { type: "modbus-coil", address: 4 },
  "modbus-register": { type: "modbus-register", address: 4 },
  module: { type: "module", address: 2 },
  listen: { type: "listen" },
  scan: { type: "scan" },
  command: { type: "command" },
  "serial-command": { type: "command", bus: "adapter" },
  "tcp-command": { type: "command", bus: "gateway" },
  simulate: { type: "simulate", address: 1 },
  "simulate-3": { type: "simulate", address: 3 },
  "simulate-6": { type: "simulate", address: 6 },
};

const DEFAULT_STEPS: Cue[] = [
  write("simulate", { inputs: bits("1000"), pulses: [0, 3] }),
  write("simulate-3", { analog: [21.5] }),
  write("simulate-6", { inputs: bits("0000") }),
  output("watchdog"),
  write("dio-write", true),
  ...["dio-read", "analog-read", "counter", "latch", "watchdog", "alarm", "modbus-register", "module"].map((id) => send(id)),
  failing("MODBUS_EXCEPTION", send("modbus-coil")),
  write("analog-write", 2.5),
  ...["serial-command", "tcp-command"].map((id) => write(id, "$012")),
  write("command", "#06M41"),
  write("simulate-6", { inputs: bits("0100") }),
  output("listen"),
  status("dio-read", { module: "online" }),
  // The whole range would take a quarter of a minute.
  { post: "scan", msg: {}, times: 1 },
  send("scan", { reset: true }),
  { ...output("scan"), promised: { payload: "<array>", dcon: { cancelled: true } } },
];

const POLLED = { interval: 250, onChange: true };
const renaming = (label: string, rename: string) => ({ ...POLLED, split: true, labels: [{ label, rename }] });
const ONE = { address: 1, model: "LM-7060" };
const LINE = { baudRate: 115200, parity: "even", stopBits: 2, checksum: true, echo: true };

const FULL: Nodes = {
  bus: { type: "bus", transport: "simulator", modules, ...LINE, timeout: 2000, retries: 2, gap: 1, maxWait: 8000, language: "zh-CN" },
  adapter: { ...REQUIRED.adapter, baudRate: 19200, language: "en-US" },
  gateway: REQUIRED.gateway,
  "dio-read": {
    ...{ type: "dio-read", ...ONE, operation: "msg", source: "inputs", channel: 1, invert: true },
    ...renaming("IN2", "door"),
  },
  "dio-write": { type: "dio-write", ...ONE, channel: 2, pulse: 50 },
  "analog-read": {
    ...{ type: "analog-read", address: "02h", model: "LM-7018", operation: "msg", channel: 2 },
    scale: [{ channel: 2, inMin: 4, inMax: 20, outMin: 0, outMax: 10, unit: "bar" }],
    ...renaming("AI2", "pressure"),
    deadband: 0.5,
  },
  "analog-write": { type: "analog-write", address: "0x05", model: "I-7024", channel: 3 },
  counter: { type: "counter", ...ONE, operation: "msg", channel: 2, value: "total", store: "file", ...renaming("IN3", "water") },
  latch: { type: "latch", ...ONE, operation: "read-and-clear", level: "low", channel: 3, ...renaming("IN4", "bell") },
  watchdog: { type: "watchdog", ...ONE, mode: "heartbeat", tripAfter: 25_000, autoReset: true, operation: "read-values" },
  alarm: { type: "alarm", address: 3, model: "LM-7011", operation: "msg", ...POLLED },
  "modbus-coil": {
    ...{ type: "modbus-coil", address: 4, operation: "msg", numbering: "reference", start: "00101", count: 2 },
    ...renaming("00102", "float"),
  },
  "modbus-register": {
    ...{ type: "modbus-register", address: 4, operation: "msg", numbering: "reference", start: 40009, count: 1 },
    ...{ dataType: "uint32", order: "CDAB", ...renaming("40009", "speed") },
  },
  module: { type: "module", address: 7, model: "LM-7018+", operation: "calibrate-zero", channel: 5 },
  listen: { type: "listen", address: 6, model: "R4060" },
  scan: { type: "scan", from: 4, to: "04h", protocols: ["modbus"], timeout: 60, deep: true },
  command: { type: "command" },
  "serial-command": REQUIRED["serial-command"],
  "tcp-command": REQUIRED["tcp-command"],
  simulate: { type: "simulate", ...ONE },
  world: { type: "simulate", address: "msg" },
};

const FULL_STEPS: Cue[] = [
  write("simulate", { inputs: bits("0100") }),
  send("world", { address: 6, payload: { inputs: bits("0000") } }),
  send("world", { address: 4, payload: { inputs: bits("0100") } }),
  send("world", { address: 2, payload: { analog: [0, 0, 12] } }),
  output("dio-read", { payload: false }),
  output("analog-read", { payload: 5 }),
  output("counter", { payload: 0 }),
  write("simulate", { pulses: [0, 0, 7, 1] }),
  output("counter", { payload: 7 }),
  output("latch", { payload: true }),
  output("alarm"),
  output("modbus-coil", { payload: true, dcon: { channel: 101 } }),
  output("modbus-register"),
  write("dio-write", "on"),
  failing("BAD_INPUT", write("dio-write", "banana")),
  write("analog-write", "2.5"),
  output("watchdog"),
  ...["watchdog", "module", "scan"].map((id) => send(id)),
  ...["serial-command", "tcp-command"].map((id) => write(id, "$012")),
  write("command", "#06M41"),
  send("world", { address: 6, payload: { inputs: bits("0010") } }),
  output("listen"),
];

function named(nodes: Nodes): Nodes {
  return Object.fromEntries(
    Object.entries(nodes).map(([id, node]) => [id, { ...node, name: `My ${id}`, ...(node.type !== "bus" && { topic: `plant/${id}` }) }]),
  );
}

export const DRAWINGS: Drawing[] = [
  { name: "every node as the editor saves it, with its defaults", nodes: REQUIRED, steps: DEFAULT_STEPS },
  { name: "every node as the editor saves it, with every field edited", nodes: named(FULL), steps: FULL_STEPS },
];

export const SPARSE: Script = { name: "every node with its optional fields missing", flow: flowOf(REQUIRED), steps: DEFAULT_STEPS };
