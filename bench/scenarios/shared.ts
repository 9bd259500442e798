import type { Contender } from "../contenders";
import { digitalModules, upTo } from "../plant";
import { withTrial, type Options } from "../trial";
import { compare } from "./compare";

const BAUD_RATE = 9600;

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
