// Loaded by the Node-RED under test, whoever the contender is: the driver node, and admin routes that measure the process.
import { Session } from "node:inspector/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { LIFETIME_MS, nowMs } from "../time";
import { Driver, type DriverConfig } from "./driver";

const IDLE_SLICE_MS = 500;
const IDLE_SLICES = 7;
const PROFILE_INTERVAL_US = 250;

const drivers = new Map<string, Driver>();
const inspector = new Session();

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const routes = {
  start: () => drivers.forEach((driver) => driver.start()),
  stop: () => drivers.forEach((driver) => driver.stop()),
  sample: () => ({ atMs: nowMs(), cpuMs: cpuMs(), tallies: Object.fromEntries([...drivers].map(([id, driver]) => [id, driver.sample()])) }),

  /** The share of a core in each slice. Timed in here, since to answer a request costs more than to idle. */
  async idle() {
    const shares: number[] = [];
    while (shares.length < IDLE_SLICES) {
      const beforeMs = cpuMs();
      await sleep(IDLE_SLICE_MS);
      shares.push((cpuMs() - beforeMs) / IDLE_SLICE_MS);
    }
    return shares;
  },

  /** Twice, because what the first collection finalises is freed only by the second. */
  async collect() {
    setFlagsFromString("--expose-gc");
    const gc = runInNewContext("gc") as () => void;
    gc();
    await sleep(50);
    gc();
    return process.memoryUsage();
  },

  async startProfile() {
    inspector.connect();
    await inspector.post("Profiler.enable");
    await inspector.post("Profiler.setSamplingInterval", { interval: PROFILE_INTERVAL_US });
    await inspector.post("Profiler.start");
  },

  async endProfile() {
    const { profile } = await inspector.post("Profiler.stop");
    inspector.disconnect();
    return profile;
  },
};

export type Routes = typeof routes;

export default function (RED: NodeAPI): void {
  // Or V8 may drop megabytes of start-up code in mid-run, and so hide a leak of that size.
  setFlagsFromString("--no-flush-bytecode");

  // Standard input is a pipe from the benchmark, so it ends when that does.
  process.stdin.on("close", () => process.exit(1)).resume();
  setTimeout(() => process.exit(1), LIFETIME_MS).unref();

  RED.nodes.registerType("bench-driver", function (this: Node, config: NodeDef & DriverConfig) {
    RED.nodes.createNode(this, config);
    drivers.set(this.id, new Driver(this, config));
  });
  for (const [name, route] of Object.entries(routes)) {
    RED.httpAdmin.post(`/bench/${name}`, async (_, response) => void response.json((await route()) ?? null));
  }
}
