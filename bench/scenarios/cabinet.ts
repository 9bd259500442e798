import { decoding, hex, ours, PEERS } from "../contenders";
import type { Flow } from "../flow";
import type { LineFigures } from "../line/meter";
import { floatsOf, METER_RUNS, upTo, type LineSpec, type Protocol } from "../plant";
import type { DriverConfig } from "../probe/driver";
import type { Row } from "../report";
import { sum, withTrial, type Options, type Setup } from "../trial";
import type { Scenario } from "./compare";

const INTERVAL_MS = 1000;
const TRIP_AFTER_MS = 5000;
const WARM_UP_MS = 4000;
/** What is a minute old is asked again with the next poll, so a window of this length holds each such check once. */
const CYCLE_MS = 60_000 + INTERVAL_MS;

const RELAY_MODULES = upTo(8);
const ANALOG_MODULES = [9, 10];
const CHANNELS = [2, 5];
const METER = 11;

/** The makes of 7060 differ in how many commands it takes to learn a watchdog's state. The peers are given the first. */
const MAKES = [
  { model: "LM-7060", tells: "whose ~AA2 says whether it is armed" },
  { model: "C-7060", tells: "which cannot say whether it is armed" },
] as const;

/** No two channels in the cabinet are alike. */
const celsiusAt = (address: number, channel: number): number => 10 * address + channel + 0.5;

const lineOf = (model: string): LineSpec => ({
  baudRate: 9600,
  modules: [
    ...RELAY_MODULES.map((address) => ({ address, model })),
    ...ANALOG_MODULES.map((address) => ({ address, model: "I-7018", analog: upTo(8).map((each) => celsiusAt(address, each - 1)) })),
    { address: METER, model: "map", points: METER_RUNS.flatMap(floatsOf) },
  ],
});

const ANALOG_INPUTS = ANALOG_MODULES.flatMap((address) => CHANNELS.map((channel) => ({ address, channel })));

/** Each gives the drivers that are to get a value every interval. */
type Build = (flow: Flow, bus: string) => string[];

/** A watchdog node sends only changes, so its polls are counted at the line. */
const buildOurs: Build = (flow, bus) => {
  for (const address of RELAY_MODULES) {
    const nodes = [{ type: "dcon-watchdog", bus, address, mode: "auto", tripAfter: TRIP_AFTER_MS }];
    flow.drive({ nodes }, { mode: "listen", values: { tripped: false, tripAfter: TRIP_AFTER_MS } });
  }
  const analog = ANALOG_INPUTS.map(({ address, channel }) => {
    const nodes = [{ type: "dcon-analog-read", bus, address, channel, interval: INTERVAL_MS }];
    return flow.drive({ nodes }, { mode: "listen", value: celsiusAt(address, channel) });
  });
  return [...analog, flow.readPoints(bus, METER, METER_RUNS.flatMap(floatsOf), INTERVAL_MS)];
};

/** The delay keeps the polls clear of a window's edges. */
const EVERY: DriverConfig = { mode: "every", delayMs: 0.3 * INTERVAL_MS, intervalMs: INTERVAL_MS };

/** The fewest frames, chosen by hand. Nothing checks a module's model, its format or its watchdog's time. */
const buildSerialPeer: Build = (flow, serial) => {
  const request = { type: "serial request", serial };
  const feeding = { ...EVERY, intervalMs: TRIP_AFTER_MS / 3 };
  flow.drive({ nodes: [{ type: "serial out", serial }], payloads: ["~**"] }, feeding);
  const watchdogs = RELAY_MODULES.map(hex).map((address) => {
    const arming = `~${address}31${hex(TRIP_AFTER_MS / 100)}`;
    flow.drive({ nodes: [request], payloads: [arming] }, { mode: "once", delayMs: 0, value: `!${address}\r` });
    return flow.drive({ nodes: [request], payloads: [`~${address}0`] }, { ...EVERY, value: `!${address}00\r` });
  });
  const analog = ANALOG_INPUTS.map(({ address, channel }) => {
    const chain = { nodes: [request, decoding("Number(msg.payload.slice(1))")], payloads: [`#${hex(address)}${channel}`] };
    return flow.drive(chain, { ...EVERY, value: celsiusAt(address, channel) });
  });
  return [...watchdogs, ...analog];
};

const buildModbusPeer: Build = (flow, server) => METER_RUNS.map((run) => flow.getFloats(server, METER, floatsOf(run), EVERY));

/** A window's edge can drop one tick. */
const isEveryInterval = (count: number, elapsedMs: number): boolean => count >= Math.round(elapsedMs / INTERVAL_MS) - 1;

/** Fails unless every value came, and none since the deploy was wrong: a line that skips work would look cheap. */
function measure(setup: Omit<Setup, "build">, build: Build, windowMs: number, options: Options): Promise<readonly LineFigures[]> {
  const polled: string[] = [];
  return withTrial({ ...setup, build: (flow, bus) => polled.push(...build(flow, bus)) }, options, async (trial) => {
    const { lines, tallies, elapsedMs } = await trial.run(WARM_UP_MS, windowMs);
    const flawed = sum(Object.values((await trial.ask("sample")).tallies), ({ wrong, failed }) => wrong + failed);
    if (flawed > 0) throw new Error(`${flawed} values were wrong or failed`);
    if (!polled.every((driver) => isEveryInterval(tallies[driver]!.correct, elapsedMs)))
      throw new Error("A node missed some of its values");
    return lines;
  });
}

const msASecond = ({ wireMs, elapsedMs }: LineFigures): number => (1000 * wireMs) / elapsedMs;

async function measureOurs(options: Options): Promise<number[]> {
  const setup = { name: "cabinet", contender: ours("DCON"), lines: MAKES.map(({ model }) => lineOf(model)) };
  const lines = await measure(setup, buildOurs, CYCLE_MS, options);
  for (const { byRequest, elapsedMs } of lines) {
    const unwatched = RELAY_MODULES.find((address) => !isEveryInterval(byRequest.get(`~${hex(address)}0`) ?? 0, elapsedMs));
    if (unwatched) throw new Error(`Module ${unwatched} was not asked for its trip flag every second`);
  }
  return lines.map(msASecond);
}

/** The peers cannot share a port, so each does its part on a line of its own. */
async function measurePeers(options: Options): Promise<number> {
  const part = async (protocol: Protocol, build: Build): Promise<number> => {
    const setup = { name: `cabinet-${protocol}`, contender: PEERS[protocol], lines: [lineOf(MAKES[0].model)] };
    return sum(await measure(setup, build, options.windowMs, options), msASecond);
  };
  return (await part("DCON", buildSerialPeer)) + (await part("Modbus", buildModbusPeer));
}

export const cabinet: Scenario = async (options) => {
  const own = await measureOurs(options);
  const peers = options.peers ? await measurePeers(options) : undefined;
  return MAKES.map(({ model, tells }, index): Row => {
    const ms = own[index]!;
    const row = { work: `A cabinet with the ${model}, ${tells}: wire time a second`, protocol: "Both", ours: `${ms.toFixed(0)} ms` };
    return index > 0 || peers === undefined ? row : { ...row, peer: `${peers.toFixed(0)} ms, on two lines` };
  });
};
