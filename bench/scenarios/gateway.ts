import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../test/e2e/support/child";
import { ours, type Contender } from "../contenders";
import { askDuring, type Asking } from "../masters";
import { DIGITAL_MODEL, floatsAt, idealExchangeMs, silenceMs, upTo } from "../plant";
import { duration, lateness, percent, whole, type Row } from "../report";
import { counted, withTrial, type Setup, type Window } from "../trial";
import type { Scenario } from "./compare";

const BAUD_RATE = 9600;
const CLIENTS = 32;
const WARM_UP_MS = 2000;
const MOST_ADDED_MS = 2;
/** Half, less the one long exchange by which a measurement may be off. */
const LEAST_SHARE = 0.49;
const FLOATS = floatsAt(upTo(60).map((number) => 2 * (number - 1)));
const DEVICES = [
  { name: "relays", address: 1, model: DIGITAL_MODEL.Modbus },
  { name: "meter", address: 2, model: "modbus" },
];

function floatsRead(count: number): Pick<Asking, "unit" | "pdu" | "reply"> {
  const bytes = Buffer.alloc(4 * count);
  FLOATS.slice(0, count).forEach(({ value }, index) => bytes.writeFloatBE(value, 4 * index));
  return { unit: 2, pdu: [3, 0, 0, 0, 2 * count], reply: [3, bytes.length, ...bytes] };
}

/** The read that `idealExchangeMs` is for. Module 1 has its first input on. */
const COILS_READ = { unit: 1, pdu: [1, 0, 100, 0, 12], reply: [1, 2, 1, 0] };

const own = ours("Modbus");
/** 32 long reads in turn take longer than a request may usually wait. */
const contender: Contender = { ...own, port: (...settings) => ({ ...own.port(...settings), devices: DEVICES, maxWait: 60_000 }) };

const rateOf = (window: Window): number => counted(window, "correct") / window.elapsedMs;

export const gateway: Scenario = async (options) => {
  const port = await freePort();
  const build: Setup["build"] = (flow, bus) => {
    const units = DEVICES.map(({ name, address }) => ({ unit: address, address: name }));
    flow.drive({ nodes: [{ type: "dcon-gateway", bus, server: flow.add({ type: "dcon-server", port }), units }] }, { mode: "listen" });
    flow.readInLoop(bus, 1);
  };
  const lines = [{ baudRate: BAUD_RATE, modules: [DEVICES[0], { ...DEVICES[1], points: FLOATS }] }];
  return withTrial({ name: "gateway", contender, lines, build }, options, async (trial) => {
    const alone = rateOf(await trial.run(WARM_UP_MS));
    const rows: Row[] = [];
    for (const floats of [FLOATS.length, 1]) {
      let share = 0;
      const flood = await askDuring({ port, clients: CLIENTS, ...floatsRead(floats) }, async () => {
        await sleep(WARM_UP_MS);
        share = rateOf(await trial.measure(() => sleep(4 * options.windowMs))) / alone;
      });
      // A client that has gone keeps its place on the server until its request has left the line.
      await sleep(WARM_UP_MS);
      rows.push({
        work: `A flow's reads beside ${CLIENTS} gateway clients that read ${2 * floats} registers, as a share of its reads alone`,
        ...{
          protocol: "Modbus",
          ours: `${percent(share)}; the clients got ${whole(flood.correct)} correct replies and ${whole(flood.wrong)} others`,
        },
        target: { text: "half", met: share >= LEAST_SHARE && flood.correct > 0 && flood.wrong === 0 },
      });
    }
    await trial.ask("stop");
    await sleep(WARM_UP_MS);
    let window!: Window;
    const measure = async (): Promise<unknown> => (window = await trial.measure(() => sleep(options.windowMs)));
    const { roundTripMs, wrong } = await askDuring({ port, clients: 1, ...COILS_READ, pauseMs: 10 }, measure);
    // The pause has been the silence before the request.
    const wireMs = idealExchangeMs("Modbus", BAUD_RATE) - silenceMs(BAUD_RATE);
    const added = [roundTripMs.min, roundTripMs.median, roundTripMs.p99].map((ms) => duration(ms - wireMs)).join(", ");
    return [
      ...rows,
      {
        work: "What the gateway adds to an exchange: least, median, 99th percentile",
        ...{ protocol: "Modbus", ours: added + (wrong > 0 ? ` (${whole(wrong)} wrong replies)` : "") },
        target: { text: `a median of at most ${MOST_ADDED_MS} ms`, met: wrong === 0 && roundTripMs.median - wireMs <= MOST_ADDED_MS },
      },
      { work: "... of which the line's own lateness: median, 99th percentile", protocol: "Modbus", ours: lateness(window.lines) },
      { work: "... CPU an exchange", protocol: "Modbus", ours: duration(window.cpuMs / window.lines[0].exchanges) },
    ];
  });
};
