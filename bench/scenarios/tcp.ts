import { ours, PEERS, QUIET, SHORTEST_DELAYS, type Contender } from "../contenders";
import { registerOf, upTo } from "../plant";
import { duration, whole } from "../report";
import { counted, withTrial, type Options, type Setup } from "../trial";
import type { Scenario } from "./compare";

const UNITS = 8;
const REGISTERS = 10;
const WARM_UP_MS = 6000;
const LEAST_RATIO = 1.5;
const HOST = "127.0.0.1";

const own: Contender = {
  ...ours("Modbus"),
  port: (port, _, timeout) => ({ type: "dcon-bus", transport: "modbus-tcp", host: HOST, port, timeout }),
  read: (bus, address) => ({ nodes: [{ type: "dcon-modbus-register", bus, address, start: 0, count: REGISTERS, interval: 0 }] }),
};

/** Without its queue it has all reads open at once, which many devices and gateways do not take. */
const peer = (queued: boolean): Contender => ({
  ...PEERS.Modbus,
  port: (tcpPort, _, clientTimeout) => ({
    ...{ type: "modbus-client", clienttype: "tcp", tcpType: "DEFAULT", tcpHost: HOST, tcpPort, unit_id: 1, clientTimeout },
    ...{ bufferCommands: queued, parallelUnitIdsAllowed: true, reconnectOnTimeout: true, ...SHORTEST_DELAYS, ...QUIET },
  }),
  read: (server, unitid) => ({
    nodes: [
      { type: "modbus-getter", server, unitid, dataType: "HoldingRegister", adr: 0, quantity: REGISTERS, emptyMsgOnFail: true, ...QUIET },
    ],
  }),
});

interface Reads {
  /** Of correct values that reached the flow. */
  readonly perSecond: number;
  readonly cpuMs: number;
  /** What makes the figures worthless, if anything. */
  readonly flaw: string;
}

async function measure(contender: Contender, options: Options): Promise<Reads> {
  const build: Setup["build"] = (flow, bus) => {
    for (const unit of upTo(UNITS)) {
      flow.drive(contender.read(bus, unit), { mode: "loop", expected: upTo(REGISTERS).map((number) => registerOf(unit, number - 1)) });
    }
  };
  const lines = [{ tcp: true, baudRate: 0, modules: [] }];
  const window = await withTrial({ name: "tcp", contender, lines, build }, options, (trial) => trial.run(WARM_UP_MS));
  const [correct, wrong, failed] = [counted(window, "correct"), counted(window, "wrong"), counted(window, "failed")];
  const { exchanges, elapsedMs } = window.lines[0]!;
  // Each value must have been an exchange of its own.
  const sound = wrong + failed === 0 && correct > 0 && correct / window.elapsedMs <= (1.02 * exchanges) / elapsedMs;
  const flaw = sound
    ? ""
    : ` (${whole(correct)} correct, ${whole(wrong)} wrong and ${whole(failed)} failed in ${whole(exchanges)} exchanges)`;
  return { perSecond: (1000 * correct) / window.elapsedMs, cpuMs: window.cpuMs / correct, flaw };
}

export const tcp: Scenario = async (options) => {
  const mine = await measure(own, options);
  const queued = options.peers ? await measure(peer(true), options) : undefined;
  const unqueued = options.peers ? await measure(peer(false), options) : undefined;
  const rate = ({ perSecond, flaw }: Reads): string => whole(perSecond) + flaw;
  const protocol = "Modbus TCP";
  return [
    {
      work: `${UNITS} units, ${REGISTERS} registers each, back to back: reads a second`,
      ...{ protocol, ours: rate(mine), peer: queued && rate(queued) },
      target: { text: `${LEAST_RATIO} times the peer's`, met: queued && !mine.flaw && mine.perSecond >= LEAST_RATIO * queued.perSecond },
    },
    {
      ...{ work: "... CPU a read", protocol, ours: duration(mine.cpuMs), peer: queued && duration(queued.cpuMs) },
      target: { text: "no more than the peer's", met: queued && mine.cpuMs <= queued.cpuMs },
    },
    ...(unqueued
      ? [{ work: "... with the peer's queue off", protocol, ours: "", peer: `${rate(unqueued)}; ${duration(unqueued.cpuMs)}` }]
      : []),
  ];
};
