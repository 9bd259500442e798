import { setTimeout as sleep } from "node:timers/promises";
import { ours, PEERS, type Contender } from "../contenders";
import type { Flow } from "../flow";
import { digitalModules, DIGITAL_MODEL, PROTOCOLS, upTo, type LineSpec } from "../plant";
import { megabytes, whole, type Row } from "../report";
import { nowMs } from "../time";
import { counted, sum, withTrial, type Options, type Setup, type Trial } from "../trial";
import type { Scenario } from "./compare";

export const SOAK_EXCHANGES = 200_000;
export const MOST_SOAK_EXCHANGES = 1_000_000;
const MOST_GROWTH_BYTES = 5e6;
/** Timeouts and Modbus silences take real time even unpaced, so several lines share the work. */
const LINES = 8;
const MODULES = 3;
const TIMEOUT_MS = 20;
const WARM_UP_MS = 3000;
const LIMIT_MS_AN_EXCHANGE = 0.75;
/** The peers have no target here, and the whole count would take them many minutes. */
const PEER_LIMIT_MS = 10_000;
const ANALOG = { address: MODULES + 1, model: "LM-7018" };

interface Soak {
  readonly requests: number;
  readonly growthBytes: number;
  readonly wrong: number;
  readonly text: string;
}

function readsAndWrites(flow: Flow, bus: string, contender: Contender): void {
  for (const address of upTo(MODULES)) flow.readInLoop(bus, address, contender);
  flow.drive(contender.write(bus, 1, 0), { mode: "loop" });
}

function setupOf(contender: Contender, line: Pick<LineSpec, "modules" | "checksum">, build: Setup["build"]): Setup {
  const lines = upTo(LINES).map(() => ({ ...line, baudRate: 115200, rough: true }));
  return { name: "soak", contender, lines, timeoutMs: TIMEOUT_MS, build };
}

const mixed = setupOf(
  ours("DCON"),
  { modules: [...PROTOCOLS.flatMap((protocol) => digitalModules(protocol, MODULES)), ANALOG], checksum: true },
  (flow, bus) => {
    for (const protocol of PROTOCOLS) readsAndWrites(flow, bus, ours(protocol));
    flow.poll(bus, 2, 20);
    for (const node of [
      { type: "dcon-analog-read", ...ANALOG },
      { type: "dcon-counter", address: 1, model: DIGITAL_MODEL.DCON, channel: 0 },
      { type: "dcon-modbus-register", address: 1, start: 0, count: 8 },
    ]) {
      flow.drive({ nodes: [{ ...node, bus }] }, { mode: "loop" });
    }
  },
);

async function measure(trial: Trial, wanted: number, limitMs: number): Promise<Soak> {
  await trial.start(WARM_UP_MS);
  const before = await trial.ask("collect");
  let requests = 0;
  let answered = 0;
  const window = await trial.measure(async () => {
    for (const endMs = nowMs() + limitMs; requests < wanted && nowMs() < endMs;) {
      await sleep(250);
      const lines = await trial.lines.take();
      requests += sum(lines, (line) => line.requests);
      answered += sum(lines, (line) => line.exchanges);
    }
  });
  const growthBytes = (await trial.ask("collect")).heapUsed - before.heapUsed;
  const wrong = counted(window, "wrong");
  const outcome = `${whole(requests - answered)} unanswered, ${whole(counted(window, "failed"))} errors, ${whole(wrong)} wrong values`;
  const text = `${megabytes(growthBytes)} after ${whole(requests)} in ${whole(window.elapsedMs / 1000)} s; ${outcome}`;
  return { requests, growthBytes, wrong, text };
}

function judge({ requests, growthBytes, wrong }: Soak, { soakExchanges }: Options): boolean | undefined {
  if (growthBytes >= MOST_GROWTH_BYTES || wrong > 0) return false;
  return soakExchanges < SOAK_EXCHANGES ? undefined : requests >= soakExchanges;
}

export const soak: Scenario = async (options) => {
  const exchanges = options.soakExchanges;
  const own = await withTrial(mixed, options, (trial) =>
    measure(trial, exchanges, LIMIT_MS_AN_EXCHANGE * Math.max(exchanges, SOAK_EXCHANGES)),
  );
  const target = {
    text: `under ${megabytes(MOST_GROWTH_BYTES)} after ${whole(Math.max(exchanges, SOAK_EXCHANGES))}`,
    met: judge(own, options),
  };
  const rows: Row[] = [{ work: "Mixed exchanges with faults, unpaced: heap growth", protocol: "Both", ours: own.text, target }];
  for (const peer of options.peers ? Object.values(PEERS) : []) {
    const { protocol } = peer;
    const setup = setupOf(peer, { modules: digitalModules(protocol, MODULES) }, (flow, bus) => readsAndWrites(flow, bus, peer));
    const { text } = await withTrial(setup, options, (trial) => measure(trial, options.soakExchanges, PEER_LIMIT_MS));
    rows.push({ work: "... digital reads and writes only, with no DCON checksum", protocol, ours: "", peer: text });
  }
  return rows;
};
