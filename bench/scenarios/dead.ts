import { setTimeout as sleep } from "node:timers/promises";
import type { Contender } from "../contenders";
import type { Flow } from "../flow";
import { digitalModules } from "../plant";
import { duration } from "../report";
import { counted, withTrial, type Options } from "../trial";
import { compare, type Scenario } from "./compare";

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

const polled = compare(measureDead, [
  {
    work: `${DEAD.modules} modules polled every ${DEAD.intervalMs} ms at ${BAUD_RATE}, a quarter dead: healthy polls kept`,
    show: ({ kept, wrong }) => `${kept.toFixed(3)}; ${wrong} wrong values`,
    target: ({ kept, wrong }) => ({ text: `${DEAD.least} or more`, met: kept >= DEAD.least && wrong === 0 }),
  },
]);

const WRITTEN = {
  pollMs: 200,
  writeMs: 1000,
  timeoutMs: 300,
  owed: 4,
  pulseMs: 2000,
  diesAtMs: 1500,
  fromMs: 5000,
  least: 0.9,
  mostMs: 700,
};
const [DYING, HEALTHY] = [1, 2];
/** As this package does at first. */
const OFF_AGAIN_MS = 250;

interface Written {
  readonly kept: number;
  readonly wrong: number;
  readonly writes: { readonly due: number; readonly done: number; readonly slowestMs: number };
}

/** A peer's flow does what a pulse does: it switches on, and later repeats the switch-off until that is acknowledged. */
function pulse(flow: Flow, bus: string, contender: Contender, channel: number): void {
  const own = contender.pulse?.(bus, DYING, channel, WRITTEN.pulseMs);
  const { nodes, payloads = [] } = contender.write(bus, DYING, channel);
  flow.drive(own ?? { nodes, payloads }, { mode: "once", delayMs: 0 });
  if (!own) flow.drive({ nodes, payloads: payloads.slice(1) }, { mode: "insist", delayMs: WRITTEN.pulseMs, intervalMs: OFF_AGAIN_MS });
}

function measureWritten(contender: Contender, options: Options): Promise<Written> {
  const modules = digitalModules(contender.protocol, 2).map((each) => ({ ...each, dead: each.address === DYING && ("later" as const) }));
  const drivers = { poll: "", write: "" };
  return withTrial(
    {
      name: `dead-written-${contender.protocol}`,
      contender,
      lines: [{ baudRate: BAUD_RATE, modules }],
      timeoutMs: WRITTEN.timeoutMs,
      build(flow, bus) {
        const everySecond = { mode: "every", intervalMs: WRITTEN.writeMs } as const;
        for (let channel = 0; channel < WRITTEN.owed; channel++) pulse(flow, bus, contender, channel);
        flow.drive(contender.write(bus, DYING, 0), { ...everySecond, delayMs: WRITTEN.pulseMs + 300 });
        drivers.write = flow.drive(contender.write(bus, HEALTHY, 0), { ...everySecond, delayMs: 0 });
        drivers.poll = flow.poll(bus, HEALTHY, WRITTEN.pollMs);
      },
    },
    options,
    async (trial) => {
      await trial.start(WRITTEN.diesAtMs);
      await trial.lines.cutPower();
      await sleep(WRITTEN.fromMs);
      const window = await trial.measure(() => sleep(DEAD_WINDOWS * options.windowMs));
      const { correct: done, slowestMs } = window.tallies[drivers.write]!;
      return {
        kept: Math.min(window.tallies[drivers.poll]!.correct / Math.round(window.elapsedMs / WRITTEN.pollMs), 1),
        wrong: counted(window, "wrong"),
        writes: { due: Math.round(window.elapsedMs / WRITTEN.writeMs), done, slowestMs },
      };
    },
  );
}

const written = compare(measureWritten, [
  {
    work: `A dead module written once a second and owed ${WRITTEN.owed} switch-offs: a healthy one's polls kept`,
    show: ({ kept, wrong }) => `${kept.toFixed(3)}; ${wrong} wrong values`,
    target: ({ kept, wrong }) => ({ text: `${WRITTEN.least} or more`, met: kept >= WRITTEN.least && wrong === 0 }),
  },
  {
    work: "... its writes acknowledged, and the slowest of them",
    show: ({ writes: { due, done, slowestMs } }) => `${done} of ${due}; ${done > 0 ? duration(slowestMs) : "none"}`,
    // A window's edge can add or drop one.
    target: ({ writes }) => ({
      text: `all, within ${WRITTEN.mostMs} ms`,
      met: writes.done >= writes.due - 1 && writes.slowestMs <= WRITTEN.mostMs,
    }),
  },
]);

export const dead: Scenario = async (options) => [...(await polled(options)), ...(await written(options))];
