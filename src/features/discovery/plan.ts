// A module may be at any of 256 addresses and 8 baud rates, in either protocol, with or without a checksum. Most are at a low address
// and on the bus's own baud rate, so the search goes in stages. On a serial port:
//
//   low     $012 … $102, then $002, with a wait of 50 ms; then the same addresses in each other way of asking
//   high    $112 … $FF2, likewise
//   rates   the low addresses at each other baud rate
//   slow    the low and then the high addresses again, with the bus's full timeout
//   rates   the high addresses at each other baud rate
import type { BusSettings } from "../../bus";
import type { Probe } from "../../dialects/probes";
import { probesOfListed } from "../searcher";

/** Low and high addresses on the bus's baud rate, the other baud rates, and the bus's baud rate again with a longer wait. */
export type StageKind = "low" | "high" | "rates" | "slow";

export interface Stage {
  readonly kind: StageKind;
  readonly timeoutMs: number;
  readonly probes: readonly Probe[];
}

const LAST_LOW = 16;
const LAST = 255;
/** Covers a USB adapter's latency and a module's usual turnaround. */
const QUICK_MS = 50;
/** Those of `BAUD_RATES`, the likeliest first. */
const LIKELY_RATES = [9600, 19200, 115200, 38400, 57600, 4800, 2400, 1200];

const range = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/**
 * All addresses are asked in one way before the next way is tried. The ways that fit the bus's own settings come first, since the flows
 * that talk to such modules slow the scan down.
 */
function probesAt(settings: BusSettings, baudRate: number, addresses: readonly number[]): Probe[] {
  const { medium, checksum: own } = settings;
  const likelier = own && baudRate === settings.baudRate;
  const ways = [
    { protocol: "dcon", checksum: likelier },
    { protocol: "modbus", checksum: own, opening: "usual" },
    { protocol: "dcon", checksum: !likelier },
    { protocol: "modbus", checksum: own, opening: "coils" },
  ] as const;
  return (
    ways
      .filter(({ protocol }) => medium.protocols.includes(protocol))
      // The spread comes last for speed. With it first, Node.js 20 blocks three times as long over a plan's thousands of probes.
      .flatMap((way) => addresses.map((address) => ({ address, baudRate, ...way })))
      .filter((probe) => !medium.isBroadcast(probe))
  );
}

/** Everything that a module may be set to, the likeliest first. */
export function planFor(settings: BusSettings, canTune: boolean): Stage[] {
  // Address 0 comes last of the low ones: it is the least likely, and the next module's reply could pass for a late reply from it.
  const [low, high] = [[...range(1, LAST_LOW), 0], range(LAST_LOW + 1, LAST)];
  const stage = (kind: StageKind, timeoutMs: number, addresses: number[], rates = [settings.baudRate]): Stage => ({
    kind,
    timeoutMs,
    probes: rates.flatMap((baudRate) => probesAt(settings, baudRate, addresses)),
  });
  const fullMs = settings.timeoutMs;
  // Modbus TCP gets the full timeout, since a gateway queues requests while it waits for a silent unit. Unit 255 is asked early, since
  // many devices answer only as 0 or 255.
  if (settings.medium.numbersReplies) return [stage("low", fullMs, [...low, LAST]), stage("high", fullMs, high.slice(0, -1))];

  const quickMs = Math.min(QUICK_MS, fullMs);
  const slow = (addresses: number[]): Stage[] => (fullMs > quickMs ? [stage("slow", fullMs, addresses)] : []);
  const [lowOnes, rest] = [stage("low", quickMs, low), stage("high", quickMs, high)];
  const first = { ...lowOnes, probes: [...probesOfListed(settings), ...lowOnes.probes] };
  if (!canTune) return [first, ...slow(low), rest, ...slow(high)];
  const others = LIKELY_RATES.filter((rate) => rate !== settings.baudRate);
  return [first, rest, stage("rates", quickMs, low, others), ...slow(low), ...slow(high), stage("rates", quickMs, high, others)];
}
