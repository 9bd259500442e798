import type { Contender } from "../contenders";
import { digitalModules, idealExchangeMs, upTo, type Protocol } from "../plant";
import { lateness, whole } from "../report";
import { counted, sum, type Setup, type Window } from "../trial";
import type { Figure } from "./compare";

export interface Throughput {
  readonly window: Window;
  readonly exchanges: number;
  /** Of the wire's limit, on the slowest line. */
  readonly share: number;
  /** What makes the share worthless, if anything. */
  readonly flaw: string;
}

/** Every module has one read waiting at all times. */
export function backToBack(name: string, contender: Contender, baudRate: number, modules: number, buses = 1): Setup {
  return {
    name: `${name}-${contender.protocol}`,
    contender,
    lines: upTo(buses).map(() => ({ baudRate, modules: digitalModules(contender.protocol, modules) })),
    build: (flow, bus) => upTo(modules).forEach((address) => flow.readInLoop(bus, address)),
  };
}

export function throughput(window: Window, protocol: Protocol, baudRate: number): Throughput {
  const { lines } = window;
  const exchanges = sum(lines, (line) => line.exchanges);
  const perMs = lines.map((line) => line.exchanges / line.elapsedMs);
  // The flow and the lines are not sampled at quite the same instant, so it is their rates that must agree.
  const expected = sum(perMs, (rate) => rate) * window.elapsedMs;
  const [correct, wrong] = [counted(window, "correct"), counted(window, "wrong")];
  const sound = wrong === 0 && correct >= 0.99 * expected - 2 * lines.length;
  const flaw = sound ? "" : ` (${whole(correct)} correct and ${whole(wrong)} wrong values from ${whole(exchanges)} exchanges)`;
  return { window, exchanges, share: Math.min(...perMs) * idealExchangeMs(protocol, baudRate), flaw };
}

export function shareFigure<T>(work: string, least: Record<Protocol, number>, of: (result: T) => Throughput): Figure<T> {
  return {
    work,
    show: (result) => of(result).share.toFixed(3) + of(result).flaw,
    target: (ours, _, protocol) => ({ text: `${least[protocol]} or more`, met: of(ours).share >= least[protocol] && !of(ours).flaw }),
  };
}

export function latenessFigure<T>(of: (result: T) => Throughput): Figure<T> {
  return { work: "... the line's own lateness: median, 99th percentile", show: (result) => lateness(of(result).window.lines) };
}
