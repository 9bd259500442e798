import { DIGITAL_MODEL, type LineSpec, type Protocol } from "./plant";
import type { VERSIONS } from "./scratch";

export type NodeConfig = { readonly type: string } & Record<string, unknown>;

/** Nodes in a row, and the payloads that make the first one work. */
export interface Chain {
  readonly nodes: readonly NodeConfig[];
  readonly payloads?: readonly unknown[];
}

/** A way to do the work in Node-RED. `bus` is the id of the config node that `port` made. */
export interface Contender {
  readonly protocol: Protocol;
  /** The package, unless it is this one. */
  readonly peer?: keyof typeof VERSIONS;
  port(path: string, line: LineSpec, timeoutMs: number): NodeConfig;
  read(bus: string, address: number): Chain;
  poll(bus: string, address: number, intervalMs: number): Chain;
  /** Its payloads switch on, then off. */
  write(bus: string, address: number, channel: number): Chain;
  /** Absent where the flow has to send the switch-off itself. */
  pulse?(bus: string, address: number, channel: number, lengthMs: number): Chain;
}

export function ours(protocol: Protocol): Contender {
  const model = DIGITAL_MODEL[protocol];
  const poll: Contender["poll"] = (bus, address, interval) => ({ nodes: [{ type: "dcon-dio-read", bus, address, model, interval }] });
  return {
    protocol,
    port: (path, { baudRate, checksum = false }, timeout) => ({ type: "dcon-bus", transport: "serial", path, baudRate, checksum, timeout }),
    read: (bus, address) => poll(bus, address, 0),
    poll,
    write: (bus, address, channel) => ({ nodes: [{ type: "dcon-dio-write", bus, address, model, channel }], payloads: [true, false] }),
    pulse: (bus, address, channel, pulse) => ({ nodes: [{ type: "dcon-dio-write", bus, address, model, channel, pulse }] }),
  };
}

/** The peers are polled by Inject nodes. The Modbus peer's own polling node starts its interval afresh at each timeout on the line. */
function injected(peer: Omit<Contender, "poll">): Contender {
  return {
    ...peer,
    poll(bus, address, intervalMs) {
      const { nodes, payloads = ["read"] } = peer.read(bus, address);
      const props = [{ p: "payload", v: payloads[0], vt: "str" }];
      return { nodes: [{ type: "inject", props, repeat: String(intervalMs / 1000) }, ...nodes] };
    },
  };
}

export const hex = (address: number): string => address.toString(16).toUpperCase().padStart(2, "0");

export const decoding = (expression: string): NodeConfig => ({
  type: "function",
  outputs: 1,
  func: `msg.payload = ${expression}; return msg;`,
});

/** The least that turns a reply into what our node sends. */
const DECODE = `
if (!/^>[0-9A-F]{4}\\r$/.test(msg.payload)) {
  msg.error = "no usable reply";
  return msg;
}
const word = parseInt(msg.payload.slice(1), 16);
const bits = (mask) => [(mask & 1) > 0, (mask & 2) > 0, (mask & 4) > 0, (mask & 8) > 0];
msg.payload = { inputs: bits(word), outputs: bits(word >> 8) };
return msg;`;

const serialPeer = injected({
  protocol: "DCON",
  peer: "node-red-node-serialport",
  port: (path, { baudRate }, timeoutMs) => ({
    ...{ type: "serial-port", serialport: path, serialbaud: baudRate, responsetimeout: timeoutMs },
    ...{ out: "char", newline: "\\r", addchar: "\\r", bin: "false" },
  }),
  read: (serial, address) => ({
    nodes: [
      { type: "serial request", serial },
      { type: "function", func: DECODE, outputs: 1 },
    ],
    payloads: [`@${hex(address)}`],
  }),
  write: (serial, address, channel) => ({
    nodes: [{ type: "serial request", serial }],
    payloads: ["01", "00"].map((level) => `#${hex(address)}1${channel}${level}`),
  }),
});

export const QUIET = { showStatusActivities: false, showErrors: false, showWarnings: false };
/** It reads 0 as "use the default", so 1 ms is the shortest that it takes. */
export const SHORTEST_DELAYS = { commandDelay: 1, serialConnectionDelay: 1, reconnectTimeout: 1 };

function coils(type: string, server: string, unitid: number, adr: number, quantity: number): NodeConfig {
  return {
    type,
    server,
    unitid,
    dataType: "Coil",
    adr,
    quantity,
    emptyMsgOnFail: true,
    keepMsgProperties: type === "modbus-write",
    ...QUIET,
  };
}

const modbusPeer = injected({
  protocol: "Modbus",
  peer: "node-red-contrib-modbus",
  port: (path, { baudRate }, timeoutMs) => ({
    ...{ type: "modbus-client", clienttype: "serial", serialType: "RTU-BUFFERD", serialPort: path, unit_id: 1 },
    ...{ serialBaudrate: baudRate, serialDatabits: 8, serialStopbits: 1, serialParity: "none", clientTimeout: timeoutMs },
    ...{ bufferCommands: true, parallelUnitIdsAllowed: false, reconnectOnTimeout: true, ...SHORTEST_DELAYS, ...QUIET },
  }),
  read: (bus, address) => ({ nodes: [coils("modbus-getter", bus, address, 100, 12)] }),
  write: (bus, address, channel) => ({ nodes: [coils("modbus-write", bus, address, 108 + channel, 1)], payloads: [true, false] }),
});

export const PEERS: Readonly<Record<Protocol, Contender>> = { DCON: serialPeer, Modbus: modbusPeer };
