import { rmSync } from "node:fs";
import { join } from "node:path";
import { Broker } from "../../test/e2e/support/broker";
import { BOXES, loadOfBoxes } from "../mqtt/many-boxes";
import { costOfBox, VALUES } from "../mqtt/one-box";
import { duration, megabytes, percent, whole, type Row } from "../report";
import { SCRATCH } from "../scratch";
import type { Scenario } from "./compare";

/** At one poll a second, a short window would hold too few polls. */
const SLOW_WINDOWS = 4;
/** So that the cost of a value stands out from that of an idle Node-RED. */
const FAST_INTERVAL_MS = 50;
/** By default Mosquitto drops what a subscriber is over 1,000 messages behind with, which here is a tenth of a second. */
const CENTRAL = "max_queued_messages 100000\nset_tcp_nodelay true";

const row = (work: string, ours: string, target?: Row["target"]): Row => ({ work, protocol: "MQTT", ours, target });

export const mqtt: Scenario = async ({ windowMs }) => {
  const folder = join(SCRATCH, "broker");
  rmSync(folder, { recursive: true, force: true });
  const broker = new Broker(folder, CENTRAL);
  await broker.start();
  try {
    const usual = await costOfBox({ intervalMs: 1000, toBroker: true }, broker, SLOW_WINDOWS * windowMs);
    const alone = await costOfBox({ intervalMs: FAST_INTERVAL_MS, toBroker: false }, broker, windowMs);
    const wired = await costOfBox({ intervalMs: FAST_INTERVAL_MS, toBroker: true }, broker, windowMs);
    const { sent, received, perSecond, delayMs, cpuShare, residentBytes } = await loadOfBoxes(broker, windowMs);
    const met = received === sent && perSecond >= 0.98 * BOXES * VALUES;
    return [
      row(`One box, ${VALUES} values a second: share of a core, CPU a value`, `${percent(usual.cpuShare)}, ${duration(usual.cpuMsAValue)}`),
      row(
        `... ${whole((1000 * VALUES) / FAST_INTERVAL_MS)} a second: CPU a value, to read it and make its message`,
        duration(alone.cpuMsAValue),
      ),
      row("... and with mqtt out sending it", duration(wired.cpuMsAValue)),
      row(
        `Mosquitto, ${BOXES} boxes of ${VALUES} values a second: delivered`,
        `${whole(received)} of ${whole(sent)}, ${whole(perSecond)} a second`,
        { text: "all", met },
      ),
      row("... delay: median, 99th percentile", `${whole(delayMs.median)} ms, ${whole(delayMs.p99)} ms`),
      row("... the broker's share of a core, and its memory", `${percent(cpuShare)}, ${megabytes(residentBytes)}`),
    ];
  } finally {
    await broker.stop("SIGKILL");
  }
};
