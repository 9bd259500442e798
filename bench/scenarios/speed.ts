import { setTimeout as sleep } from "node:timers/promises";
import type { Protocol } from "../plant";
import { duration, percent, whole } from "../report";
import { spreadOf } from "../time";
import { sum, withTrial, type Trial } from "../trial";
import { backToBack, latenessFigure, shareFigure, throughput, type Throughput } from "./back-to-back";
import { compare, type Figure } from "./compare";

const MODULES = 8;
/** Long enough for the compiler to have done most of its work, which counts as CPU too. */
const FAST_WARM_UP_MS = 6000;
const SLOW_WARM_UP_MS = 1000;
const SETTLE_MS = 500;
const IDLE_SHARE = 0.005;

const lineOf = ({ window }: Throughput) => window.lines[0]!;

function figures(baudRate: number, least: Record<Protocol, number>): Figure<Throughput>[] {
  return [
    shareFigure(`${MODULES} modules back to back at ${baudRate} baud: share of the limit`, least, (result) => result),
    {
      work: "... silences cut short",
      only: "Modbus",
      show(result) {
        const { cutShort, gapMs } = lineOf(result);
        return `${whole(cutShort)} of ${whole(gapMs.count)}; shortest ${duration(gapMs.min)}`;
      },
      target: (ours) => ({ text: "none", met: lineOf(ours).cutShort === 0 && lineOf(ours).gapMs.count > 0 }),
    },
    { work: "... from a reply to the next request: median", show: (result) => duration(lineOf(result).gapMs.median) },
    latenessFigure((result) => result),
  ];
}

export const slow = compare(
  (contender, options) =>
    withTrial(backToBack("9600", contender, 9600, MODULES), options, async (trial) =>
      throughput(await trial.run(SLOW_WARM_UP_MS), contender.protocol, 9600),
    ),
  figures(9600, { DCON: 0.95, Modbus: 0.95 }),
);

interface Idle {
  /** Shares of a core. */
  readonly median: number;
  readonly mean: number;
  readonly requests: number;
}

/** The median leaves out the one collection with which V8 tidies up after work. */
async function idle(trial: Trial): Promise<Idle> {
  await trial.ask("stop");
  await sleep(SETTLE_MS);
  await trial.lines.take();
  const shares = await trial.ask("idle");
  const requests = sum(await trial.lines.take(), (line) => line.requests);
  return { median: spreadOf(shares).median, mean: sum(shares, (share) => share) / shares.length, requests };
}

export const fast = compare<Throughput & { cpuMs: number; idle: Idle }>(
  (contender, options) =>
    withTrial(backToBack("115200", contender, 115200, MODULES), options, async (trial) => {
      const busy = throughput(await trial.run(FAST_WARM_UP_MS), contender.protocol, 115200);
      return { ...busy, cpuMs: busy.window.cpuMs / busy.exchanges, idle: await idle(trial) };
    }),
  [
    ...figures(115200, { DCON: 0.87, Modbus: 0.92 }),
    {
      work: "CPU an exchange at 115200",
      show: ({ cpuMs }) => duration(cpuMs),
      target: (ours, peer) => ({ text: "no more than the peer's", met: peer && ours.cpuMs <= peer.cpuMs }),
    },
    {
      work: "... with the port open and no work: share of a core",
      show: ({ idle }) => `${percent(idle.median)} (mean ${percent(idle.mean)}); ${idle.requests} requests`,
      target: ({ idle }) => ({ text: `under ${percent(IDLE_SHARE)}; no request`, met: idle.median < IDLE_SHARE && idle.requests === 0 }),
    },
  ],
);
