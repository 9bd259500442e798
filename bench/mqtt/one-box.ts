import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import type { Broker } from "../../test/e2e/support/broker";
import { NodeRed, type FlowNode } from "../../test/e2e/support/node-red";
import { upTo } from "../plant";
import { hostNode, PROBE_DIR } from "../scratch";
import { startChangingUnit } from "./changing-unit";

export const VALUES = 100;
const WARM_UP_MS = 5000;

export interface BoxWork {
  readonly intervalMs: number;
  /** Without it, the node's messages go nowhere. */
  readonly toBroker: boolean;
}

export interface BoxCost {
  readonly cpuMsAValue: number;
  readonly cpuShare: number;
}

function flowFor({ intervalMs, toBroker }: BoxWork, port: number, broker: Broker): FlowNode[] {
  const points = upTo(VALUES).map((number) => ({ name: `point${number}`, start: number - 1, unit: "V" }));
  const devices = [{ name: "meter", address: 1, model: "map:map" }];
  const wires = [toBroker ? ["out"] : [], []];
  return [
    { id: "tab", type: "tab" },
    { id: "map", type: "dcon-modbus-map", points, maxCount: VALUES },
    { id: "bus", type: "dcon-bus", transport: "modbus-tcp", host: "127.0.0.1", port, timeout: 1000, devices },
    { id: "broker", type: "mqtt-broker", broker: broker.url, protocolVersion: "5" },
    { id: "box", type: "dcon-mqtt", z: "tab", bus: "bus", topic: "bench/box", interval: intervalMs, format: "json", wires },
    { id: "out", type: "mqtt out", z: "tab", broker: "broker", wires: [] },
  ];
}

/** A subscriber checks that each point's values come in order, with none missing. */
async function watch(broker: Broker) {
  const client = await connectAsync(broker.url);
  const latest = new Map<string, number>();
  const counts = { received: 0, wrong: 0 };
  client.on("message", (topic, payload, { retain }) => {
    if (retain || topic.endsWith("/status")) return;
    const { value } = JSON.parse(String(payload)) as { value: number };
    // After a connection the latest value is sent once more.
    if (![0, 1].includes(value - (latest.get(topic) ?? value))) counts.wrong++;
    latest.set(topic, value);
    counts.received++;
  });
  await client.subscribeAsync("bench/box/meter/+");
  return { counts, stop: () => client.endAsync(true) };
}

/** The CPU time of a Node-RED that does nothing but poll one unit and publish its values. */
export async function costOfBox(work: BoxWork, broker: Broker, windowMs: number): Promise<BoxCost> {
  console.error(`mqtt: a poll every ${work.intervalMs} ms, ${work.toBroker ? "to the broker" : "sent nowhere"}`);
  const unit = await startChangingUnit(VALUES);
  const watcher = await watch(broker);
  let red: NodeRed | undefined;
  try {
    red = await NodeRed.start({ node: await hostNode(), settings: { nodesDir: [PROBE_DIR] }, flows: flowFor(work, unit.port, broker) });
    red.comms.close();
    const sample = async (from: NodeRed) => ({
      ...((await (await from.request("POST", "bench/sample")).json()) as { atMs: number; cpuMs: number }),
      reads: unit.reads(),
      ...watcher.counts,
    });
    await sleep(WARM_UP_MS);
    const before = await sample(red);
    await sleep(windowMs);
    const after = await sample(red);
    const values = VALUES * (after.reads - before.reads);
    const [received, wrong] = [after.received - before.received, after.wrong - before.wrong];
    // A window's edges can cut off what is on its way.
    if (values === 0 || wrong > 0 || (work.toBroker && received < 0.9 * values))
      throw new Error(
        `Of ${values} values, ${received} came, ${wrong} of them out of order. Node-RED's log ends:\n${red.log.slice(-2000)}`,
      );
    const cpuMs = after.cpuMs - before.cpuMs;
    return { cpuMsAValue: cpuMs / values, cpuShare: cpuMs / (after.atMs - before.atMs) };
  } finally {
    await red?.stop("SIGKILL");
    await watcher.stop();
    unit.stop();
  }
}
