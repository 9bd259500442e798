import type { Contender } from "../contenders";
import { digitalModules, upTo } from "../plant";
import { counted, withTrial, type Options } from "../trial";
import { compare } from "./compare";

const BAUD_RATE = 9600;

const DEAD = { modules: 16, everyNth: 4, intervalMs: 500, fromMs: 10_000, least: 0.95 };
/** Dead modules are probed about every 8 s, so a short window could miss their cost. */
const DEAD_WINDOWS = 3;

function measureDead(contender: Contender, options: Options): Promise<{ kept: number; wrong: number }> {
  const modules = digitalModules(contender.protocol, DEAD.modules).map((each) => ({ ...each, dead: each.address % DEAD.everyNth === 0 }));
  const healthy: string[] = [];
  return withTrial(
    {
      name: `dead-${contender.protocol}`,
      contender,
      lines: [{ baudRate: BAUD_RATE, modules }],
      timeoutMs: 200,
      build(flow, bus) {
        for (const { address, dead } of modules) {
          const driver = flow.poll(bus, address, DEAD.intervalMs);
          if (!dead) healthy.push(driver);
        }
      },
    },
    options,
    async (trial) => {
      const window = await trial.run(DEAD.fromMs, DEAD_WINDOWS * options.windowMs);
      const due = Math.round(window.elapsedMs / DEAD.intervalMs);
      const kept = healthy.reduce((total, driver) => total + Math.min(window.tallies[driver]!.correct, due), 0);
      return { kept: kept / (healthy.length * due), wrong: counted(window, "wrong") };
    },
  );
}

export const dead = compare(measureDead, [
  {
    work: `${DEAD.modules} modules polled every ${DEAD.intervalMs} ms at ${BAUD_RATE}, a quarter dead: healthy polls kept`,
    show: ({ kept, wrong }) => `${kept.toFixed(3)}; ${wrong} wrong values`,
    target: ({ kept, wrong }) => ({ text: `${DEAD.least} or more`, met: kept >= DEAD.least && wrong === 0 }),
  },
]);

/** The line has time for all eight reads in an interval, so nobody is forced to drop any. */
const SHARED = { nodes: 8, intervalMs: 250, warmUpMs: 500 };

function measureShared(contender: Contender, options: Options): Promise<{ intervals: number; requests: number; fewest: number }> {
  return withTrial(
    {
      name: `shared-${contender.protocol}`,
      contender,
      lines: [{ baudRate: BAUD_RATE, modules: digitalModules(contender.protocol, 1) }],
      build: (flow, bus) => upTo(SHARED.nodes).forEach(() => flow.poll(bus, 1, SHARED.intervalMs)),
    },
    options,
    async (trial) => {
      const { lines, tallies } = await trial.run(SHARED.warmUpMs);
      const { elapsedMs, requests } = lines[0]!;
      const fewest = Math.min(...Object.values(tallies).map(({ correct }) => correct));
      return { intervals: Math.round(elapsedMs / SHARED.intervalMs), requests, fewest };
    },
  );
}

export const shared = compare(measureShared, [
  {
    work: `${SHARED.nodes} nodes polling one module every ${SHARED.intervalMs} ms: exchanges an interval`,
    show: ({ intervals, requests, fewest }) => `${(requests / intervals).toFixed(2)}; each node got ${fewest} of ${intervals} values`,
    // A window's edge can add or drop one tick.
    target: ({ intervals, requests, fewest }) => ({ text: "1", met: requests <= intervals + 1 && fewest >= Math.max(intervals - 1, 1) }),
  },
]);
