import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync, type MqttClient } from "mqtt";
import type { Broker } from "../../test/e2e/support/broker";
import { upTo } from "../plant";
import { spreadOf, type Spread } from "../time";
import { VALUES } from "./one-box";

export const BOXES = 100;
const WARM_UP_SECONDS = 3;
const LAST_VALUES_MS = 10_000;

export interface BrokerLoad {
  readonly sent: number;
  readonly received: number;
  /** Lower than was asked for if the boxes, which share one process, could not keep up. */
  readonly perSecond: number;
  readonly delayMs: Spread;
  readonly cpuShare: number;
  readonly residentBytes: number;
}

/** From Linux's accounts of the process, which has one thread. */
function usageOf({ pid }: Broker): { cpuMs: number; residentBytes: number } {
  const read = (file: string): string => readFileSync(`/proc/${pid}/${file}`, "utf8");
  return { cpuMs: parseInt(read("schedstat")) / 1e6, residentBytes: 1024 * Number(/VmRSS:\s*(\d+)/.exec(read("status"))?.[1]) };
}

/** Each box publishes all its values once a second, as the node does, and the boxes are spread over the second. */
async function publish(boxes: readonly MqttClient[], seconds: number): Promise<void> {
  const startedAt = performance.now();
  for (let turn = 0; turn < seconds * BOXES; turn++) {
    await sleep(Math.max(0, startedAt + (1000 * turn) / BOXES - performance.now()));
    const payload = JSON.stringify({ value: 230.4, unit: "V", quality: "ok", time: Date.now() });
    const box = turn % BOXES;
    for (let point = 0; point < VALUES; point++)
      boxes[box]!.publish(`plant/box${box}/meter/point${point}`, payload, { qos: 1, retain: true });
  }
}

/** Clients stand in for the boxes, and one more takes all their values, as a historian would. */
export async function loadOfBoxes(broker: Broker, windowMs: number): Promise<BrokerLoad> {
  console.error(`mqtt: ${BOXES} boxes`);
  const connect = (): Promise<MqttClient> => connectAsync(broker.url, { protocolVersion: 5, reconnectPeriod: 0 });
  const [historian, boxes] = [await connect(), await Promise.all(upTo(BOXES).map(connect))];
  const delaysMs: number[] = [];
  async function run(seconds: number): Promise<number> {
    delaysMs.length = 0;
    const startedAt = performance.now();
    await publish(boxes, seconds);
    const elapsedMs = performance.now() - startedAt;
    for (let waitedMs = 0; delaysMs.length < seconds * BOXES * VALUES && waitedMs < LAST_VALUES_MS; waitedMs += 10) await sleep(10);
    return elapsedMs;
  }
  try {
    historian.on("message", (_topic, payload) => delaysMs.push(Date.now() - (JSON.parse(String(payload)) as { time: number }).time));
    await historian.subscribeAsync("plant/#", { qos: 1 });
    await run(WARM_UP_SECONDS);
    const before = usageOf(broker);
    const elapsedMs = await run(windowMs / 1000);
    const { cpuMs, residentBytes } = usageOf(broker);
    const sent = (windowMs / 1000) * BOXES * VALUES;
    return {
      ...{ sent, received: delaysMs.length, perSecond: (1000 * sent) / elapsedMs, residentBytes },
      delayMs: spreadOf(delaysMs),
      cpuShare: (cpuMs - before.cpuMs) / elapsedMs,
    };
  } finally {
    await Promise.all([historian, ...boxes].map((client) => client.endAsync(true)));
  }
}
