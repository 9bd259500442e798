import { setTimeout as sleep } from "node:timers/promises";
import { ours, PEERS, type Contender } from "../contenders";
import type { Flow } from "../flow";
import { floatsAt, floatsOf, METER_RUNS, type ModuleSpec } from "../plant";
import { whole, type Row } from "../report";
import { counted, withTrial, type Options } from "../trial";
import type { Scenario } from "./compare";

const BAUD_RATE = 9600;
const WARM_UP_MS = 6000;
const WINDOWS = 12;
/** Into the measurement. The unit's first missed poll then falls together with a poll of the sensor. */
const DIES_AT_MS = 7700;
const LONGEST_SILENCE_MS = 1600;

const FEW = [floatsAt([0, 2])];
const SENSOR = { name: "sensor", address: 5, intervalMs: 5000, runs: FEW, baudRate: 4800, replyDelayMs: 800, timeoutMs: 1000 };
const METER = { name: "meter", address: 2, intervalMs: 1000, runs: METER_RUNS.map(floatsOf), pauseMs: 200 };
const DYING = { name: "dying", address: 4, intervalMs: 1000, runs: FEW, dead: "later" as const };
const DRIVE = { name: "drive", address: 3, intervalMs: 250, runs: FEW };
const UNITS = [SENSOR, METER, DYING, DRIVE];
const RELAYS = { name: "relays", address: 1, model: "LM-7060", tripAfter: 2000 };

const MODULES: ModuleSpec[] = [RELAYS, ...UNITS.map((unit) => ({ ...unit, model: "map", points: unit.runs.flat() }))];

/** A way to serve the line. `build` gives the drivers of each unit. */
interface Way {
  readonly name: string;
  readonly contender: Contender;
  readonly baudRate: number;
  readonly timeoutMs: number;
  build(flow: Flow, bus: string): string[][];
}

const withPort = (contender: Contender, more: object): Contender => ({
  ...contender,
  port: (...what) => ({ ...contender.port(...what), ...more }),
});

const OURS: Way = {
  name: "mixed",
  contender: withPort(ours("Modbus"), {
    devices: [
      { name: RELAYS.name, address: RELAYS.address, model: RELAYS.model },
      { name: SENSOR.name, address: SENSOR.address, model: "modbus", baudRate: SENSOR.baudRate, timeout: SENSOR.timeoutMs },
      { name: METER.name, address: METER.address, model: "modbus", pause: METER.pauseMs },
    ],
  }),
  baudRate: BAUD_RATE,
  timeoutMs: 300,
  build(flow, bus) {
    const { name: address, tripAfter } = RELAYS;
    const watchdog = { type: "dcon-watchdog", bus, address, mode: "auto", tripAfter };
    flow.drive({ nodes: [watchdog] }, { mode: "listen", values: { enabled: true, tripped: false, tripAfter } });
    return UNITS.map((unit) => [flow.readPoints(bus, unit.address, unit.runs.flat(), unit.intervalMs)]);
  },
};

/** The peer has one baud rate, one timeout and one delay for a port, so every unit is set to the sensor's rate. It cannot feed the watchdog. */
const peerWith = (commandDelay: number): Way => ({
  name: `mixed-delay-${commandDelay}`,
  contender: withPort(PEERS.Modbus, { commandDelay }),
  baudRate: SENSOR.baudRate,
  timeoutMs: SENSOR.timeoutMs,
  build: (flow, server) =>
    UNITS.map(({ address, runs, intervalMs }) =>
      runs.map((run) => flow.getFloats(server, address, run, { mode: "every", delayMs: 0, intervalMs })),
    ),
});

interface Figures {
  readonly silenceMs: number;
  readonly tooEarly: number;
  readonly tripped: number;
  /** Correct readings of the whole unit, and how many were due. */
  readonly readings: (unit: (typeof UNITS)[number]) => string;
  readonly wrong: number;
}

function measure({ name, contender, baudRate, timeoutMs, build }: Way, options: Options): Promise<Figures> {
  let drivers: string[][] = [];
  const setup = { name, contender, timeoutMs, lines: [{ baudRate, modules: MODULES }] };
  return withTrial({ ...setup, build: (flow, bus) => (drivers = build(flow, bus)) }, options, async (trial) => {
    await trial.start(WARM_UP_MS);
    const lengthMs = Math.max(WINDOWS * options.windowMs, 2 * DIES_AT_MS);
    const window = await trial.measure(() => Promise.all([sleep(lengthMs), sleep(DIES_AT_MS).then(trial.lines.cutPower)]));
    const { longestSilenceMs, tooEarly, tripped, byRequest } = window.lines[0]!;
    if (!contender.peer && !byRequest.has("~**")) throw new Error("The watchdog was not fed");
    const correct = (unit: (typeof UNITS)[number]): number =>
      Math.min(...drivers[UNITS.indexOf(unit)]!.map((id) => window.tallies[id]!.correct));
    return {
      ...{ tooEarly, tripped, wrong: counted(window, "wrong") },
      silenceMs: longestSilenceMs.get(DRIVE.address) ?? window.elapsedMs,
      readings: (unit) => `${correct(unit)} of ${Math.round(window.elapsedMs / unit.intervalMs)}`,
    };
  });
}

export const mixed: Scenario = async (options) => {
  const own = await measure(OURS, options);
  const peers = options.peers ? [await measure(peerWith(METER.pauseMs), options), await measure(peerWith(1), options)] : [];
  const row = (work: string, show: (figures: Figures) => string | number, target?: Row["target"]): Row => ({
    ...{ work, target, protocol: "Both" },
    ours: String(show(own)),
    peer: peers.map(show).join("; "),
  });
  return [
    row(
      `A mixed line, the peer with a delay of ${METER.pauseMs} ms and with none: the drive's longest silence`,
      ({ silenceMs }) => `${whole(silenceMs)} ms`,
      { text: `under ${whole(LONGEST_SILENCE_MS)} ms`, met: own.silenceMs < LONGEST_SILENCE_MS },
    ),
    row("... requests that the meter missed", ({ tooEarly }) => tooEarly, { text: "0", met: own.tooEarly === 0 }),
    { ...row("... watchdog trips", ({ tripped }) => tripped, { text: "0", met: own.tripped === 0 }), peer: undefined },
    ...[DRIVE, METER, SENSOR].map((unit) => row(`... readings of the ${unit.name}`, ({ readings }) => readings(unit))),
    row("... wrong values", ({ wrong }) => wrong, { text: "0", met: own.wrong === 0 }),
  ];
};
