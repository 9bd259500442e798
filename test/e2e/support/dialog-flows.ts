import type { FlowNode } from "./node-red";

const BUSES = {
  serial: {
    path: "no-such-port",
    baudRate: 19200,
    parity: "even",
    stopBits: 2,
    checksum: true,
    echo: false,
    lowLatency: false,
    timeout: 200,
  },
  tcp: {
    transport: "tcp",
    host: "127.0.0.1",
    port: 4001,
    modbusFraming: "ascii",
    dataBits: 7,
    retries: 2,
    gap: 5,
    maxWait: 1000,
    language: "zh-CN",
    devices: [
      { name: "pump", address: "10h", model: "LM-7060", checksum: true, retries: 0, keep: { safe: [false, false, false, false] } },
      { name: "meter", address: 5, model: "modbus", fitted: false, timeout: 1000, pause: 200 },
    ],
  },
  "modbus-tcp": { transport: "modbus-tcp", host: "127.0.0.1", port: 1502 },
  simulator: {
    transport: "simulator",
    modules: [
      { address: 1, model: "7060" },
      { address: "10h", model: "I-custom:6AI" },
    ],
  },
};

const SERVERS = {
  tcp: { host: "0.0.0.0", port: 1502, allow: ["127.0.0.2", "127.0.1.0/24"] },
  serial: { transport: "serial", path: "another-port", baudRate: 19200, parity: "even", stopBits: 2, echo: true, lowLatency: false },
};

const MAP = {
  points: [
    { name: "voltage", table: "input", start: 30001, dataType: "float32", unit: "V" },
    { name: "setpoint", start: 40001, dataType: "int16", scale: 0.1, noValue: "0x8000", writable: true },
  ],
  numbering: "reference",
  order: "CDAB",
  maxGap: 2,
  maxCount: 60,
  writeMultiple: true,
  offsFirst: true,
};

const POLLING = { interval: 500, onChange: true };
const SPLIT = { ...POLLING, split: true };

/** A node of every type, with settings other than the defaults. */
export const SETTINGS: Record<string, Record<string, unknown>> = {
  "dio-read": { address: 1, model: "7060", source: "inputs", invert: true, channel: "all", ...SPLIT, labels: { IN1: "door" } },
  "dio-write": { address: 1, model: "7060", channel: 1, pulse: 250, offAtStart: true },
  "analog-read": {
    address: "10h",
    model: "I-custom:6AI",
    operation: "read",
    channel: 2,
    scale: [{ channel: 2, inMin: 4, inMax: 20, outMin: 0, outMax: 10, unit: "bar", inUnit: "mA", validMin: 3.6, validMax: 21 }],
    deadband: 0.5,
    onFault: "error",
    ...SPLIT,
    labels: { AI2: "pressure" },
  },
  "analog-write": { address: 5, model: "I-7024", operation: "read", channel: 3 },
  threshold: {
    onWhen: "high",
    onAt: 8.5,
    offAt: "msg",
    remember: true,
    permits: "cool, !fault",
    reading: "level",
    staleAfter: 3000,
    minOff: 60000,
  },
  counter: { address: 1, model: "lm-7060d", operation: "read", value: "total", channel: 0, store: "file", ...SPLIT, labels: {} },
  latch: { address: 1, model: "7060XY", operation: "read-and-clear", level: "low", channel: 3, ...SPLIT, labels: {} },
  watchdog: { address: 1, model: "auto", mode: "heartbeat", tripAfter: 2000, autoReset: true, operation: "" },
  alarm: { address: 3, model: "LM-7011", operation: "read", ...POLLING },
  "modbus-coil": { address: 4, operation: "read", start: 100, numbering: "offset", count: 4, ...SPLIT, labels: { 100: "pump" } },
  "modbus-register": {
    address: 4,
    operation: "read-inputs",
    start: 30001,
    numbering: "reference",
    count: 2,
    dataType: "float32",
    order: "CDAB",
    ...SPLIT,
    labels: {},
  },
  "modbus-request": { address: 4 },
  "modbus-points": { address: 4, operation: "msg", names: ["voltage"], pulse: 3000, rest: { setpoint: 0 }, offAtStart: true, ...SPLIT },
  serve: { unit: 1, staleAfter: 5000, split: true },
  gateway: { units: [{ unit: 2, address: "pump", writable: true }] },
  mqtt: {
    topic: "plant/box1",
    interval: 500,
    intervals: { pump: 250 },
    format: "json",
    labels: { "pump/RL1": "well" },
    writable: ["pump/RL1"],
    requireTime: true,
    discovery: true,
  },
  module: { address: 2, model: "7018+", operation: "calibrate-span", channel: 5 },
  listen: { address: 6, model: "R4060" },
  scan: { from: 1, to: "1F", protocols: ["dcon", "modbus"], timeout: 80, deep: true },
  command: {},
  simulate: { address: 4, model: "M7244" },
};

const mapValues = (settings: object, change: (value: unknown) => unknown) =>
  Object.fromEntries(Object.entries(settings).map(([field, value]) => [field, change(value)]));

/** The ways in which an imported flow may have written the same node. */
export const FORMS: Record<string, (settings: object) => object> = {
  typed: (settings) => settings,
  strings: (settings) => mapValues(settings, (value) => (typeof value === "object" ? value : String(value))),
  environment: (settings) => mapValues({ ...settings, name: "", topic: "" }, () => "${FROM_ENV}"),
  bare: () => ({}),
};

export const LIVE_BUS: FlowNode = {
  id: "live",
  type: "dcon-bus",
  transport: "simulator",
  modules: [
    { address: 1, model: "LM-7060" },
    { address: 2, model: "LM-7018" },
    { address: 4, model: "M7244" },
    { address: 16, model: "LM-7043" },
  ],
};

function configsOf(name: string, z: string): object {
  const [bus, map, server] = [`${z}-bus-simulator`, `${z}-map`, `${z}-server-tcp`];
  const special = { threshold: {}, "modbus-points": { bus, map }, serve: { server, map }, gateway: { server, bus: `${z}-bus-listing` } };
  return z === "bare" ? {} : (special[name] ?? { bus });
}

/** Each form on a flow of its own. They are disabled, because only the editor is to see these nodes. */
export function importedFlows(): FlowNode[] {
  return Object.entries(FORMS).flatMap(([z, form]) => [
    { id: z, type: "tab", label: z, disabled: true },
    ...Object.entries(BUSES).map(([name, settings]) => ({ ...form(settings), id: `${z}-bus-${name}`, type: "dcon-bus", z })),
    ...Object.entries(SERVERS).map(([name, settings]) => ({ ...form(settings), id: `${z}-server-${name}`, type: "dcon-server", z })),
    { id: `${z}-bus-listing`, type: "dcon-bus", transport: "simulator", devices: [{ name: "pump", address: 1, model: "LM-7060" }] },
    { ...form(MAP), id: `${z}-map`, type: "dcon-modbus-map", z },
    ...Object.entries(SETTINGS).map(([name, settings], index) => ({
      ...form(settings),
      ...configsOf(name, z),
      id: `${z}-${name}`,
      type: `dcon-${name}`,
      z,
      x: 200 + (index % 2) * 340,
      y: 40 + Math.floor(index / 2) * 60,
      wires: [[]],
    })),
  ]);
}
