import { setTimeout as sleep } from "node:timers/promises";
import type { Contender } from "../contenders";
import { digitalModules, idealExchangeMs, upTo } from "../plant";
import { duration } from "../report";
import { spreadOf, type Spread } from "../time";
import { withTrial, type Options, type Setup } from "../trial";
import { compare } from "./compare";

const BAUD_RATE = 9600;
const MODULES = 16;
const INTERVAL_MS = 100;
const WRITES_A_MODULE = 3;
/** Any closer, and writes would wait for one another and not for polls. */
const LEAST_SPACING_MS = 100;
const WARM_UP_MS = 3000;
const LONGEST_WAIT_MS = 10_000;
const MOST_EXCHANGES = 1.5;
/** Its multiples spread the writes over every phase of an exchange. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

interface Waits {
  /** Before its first write to a DCON module, this package asks what kind of module that is. */
  readonly firstMs: Spread;
  readonly laterMs: Spread;
  readonly exchangeMs: number;
}

/** Each write switches on a relay of its own, by which the line knows it. */
async function measure(contender: Contender, options: Options): Promise<Waits> {
  const count = MODULES * WRITES_A_MODULE;
  const spacingMs = Math.max(options.windowMs / count, LEAST_SPACING_MS);
  const writes: { driver: string; address: number; channel: number }[] = [];
  const setup: Setup = {
    name: `write-${contender.protocol}`,
    contender,
    lines: [{ baudRate: BAUD_RATE, modules: digitalModules(contender.protocol, MODULES) }],
    build(flow, bus) {
      for (const address of upTo(MODULES)) flow.poll(bus, address, INTERVAL_MS);
      for (let index = 0; index < count; index++) {
        const [address, channel] = [Math.floor(index / WRITES_A_MODULE) + 1, index % WRITES_A_MODULE];
        const delayMs = WARM_UP_MS + (index + ((index * GOLDEN_RATIO) % 1) / 2) * spacingMs;
        writes.push({ address, channel, driver: flow.drive(contender.write(bus, address, channel), { mode: "once", delayMs }) });
      }
    },
  };
  return withTrial(setup, options, async (trial) => {
    await trial.start(0);
    const { lines, tallies } = await trial.measure(async () => {
      await sleep(WARM_UP_MS + count * spacingMs);
      for (let waitedMs = 0; waitedMs < LONGEST_WAIT_MS; waitedMs += 500) {
        await sleep(500);
        const { tallies } = await trial.ask("sample");
        if (writes.every(({ driver }) => tallies[driver]!.correct + tallies[driver]!.failed > 0)) break;
      }
    });
    const waitsMs = writes.map(({ driver, address, channel }) => {
      const switching = lines[0]!.switchings.find((each) => each.address === address && each.channel === channel);
      return switching ? switching.atMs - tallies[driver]!.askedAtMs : Infinity;
    });
    const among = (first: boolean): Spread => spreadOf(waitsMs.filter((_, index) => (writes[index]!.channel === 0) === first));
    return { firstMs: among(true), laterMs: among(false), exchangeMs: idealExchangeMs(contender.protocol, BAUD_RATE) };
  });
}

const showWait = (ms: number): string => (ms > LONGEST_WAIT_MS ? `over ${LONGEST_WAIT_MS / 1000} s` : duration(ms));
const showWaits = ({ median, max }: Spread): string => `median ${showWait(median)}; longest ${showWait(max)}`;

export const write = compare(measure, [
  {
    work: `${MODULES} modules polled every ${INTERVAL_MS} ms: wait until a write is on the wire`,
    show: ({ laterMs }) => showWaits(laterMs),
    target: ({ firstMs, laterMs, exchangeMs }) => ({
      text: `median within ${MOST_EXCHANGES} exchanges (${duration(MOST_EXCHANGES * exchangeMs)})`,
      met: laterMs.median <= MOST_EXCHANGES * exchangeMs && Math.max(firstMs.max, laterMs.max) <= LONGEST_WAIT_MS,
    }),
  },
  { work: "... for the first write to each module, which is counted apart", show: ({ firstMs }) => showWaits(firstMs) },
]);
