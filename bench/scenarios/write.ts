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
const WRITES = 48;
const WARM_UP_MS = 3000;
const LONGEST_WAIT_MS = 10_000;
const MOST_EXCHANGES = 1.5;
/** Its multiples spread the writes over every phase of an exchange. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

interface Waits {
  readonly waitMs: Spread;
  readonly exchangeMs: number;
}

/** Each write switches on a relay of its own, by which the line knows it. */
async function measure(contender: Contender, options: Options): Promise<Waits> {
  const writes: { driver: string; address: number; channel: number }[] = [];
  const setup: Setup = {
    name: `write-${contender.protocol}`,
    contender,
    lines: [{ baudRate: BAUD_RATE, modules: digitalModules(contender.protocol, MODULES) }],
    build(flow, bus) {
      for (const address of upTo(MODULES)) flow.poll(bus, address, INTERVAL_MS);
      for (let index = 0; index < WRITES; index++) {
        const [address, channel] = [(index % MODULES) + 1, Math.floor(index / MODULES)];
        const delayMs = WARM_UP_MS + ((index + ((index * GOLDEN_RATIO) % 1)) * options.windowMs) / WRITES;
        writes.push({ address, channel, driver: flow.drive(contender.write(bus, address, channel), { mode: "once", delayMs }) });
      }
    },
  };
  return withTrial(setup, options, async (trial) => {
    await trial.start(0);
    const { lines, tallies } = await trial.measure(async () => {
      await sleep(WARM_UP_MS + options.windowMs);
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
    return { waitMs: spreadOf(waitsMs), exchangeMs: idealExchangeMs(contender.protocol, BAUD_RATE) };
  });
}

const showWait = (ms: number): string => (ms > LONGEST_WAIT_MS ? `over ${LONGEST_WAIT_MS / 1000} s` : duration(ms));

export const write = compare(measure, [
  {
    work: `${MODULES} modules polled every ${INTERVAL_MS} ms: wait until a write is on the wire`,
    show: ({ waitMs }) => `median ${showWait(waitMs.median)}; longest ${showWait(waitMs.max)}`,
    target: ({ waitMs, exchangeMs }) => ({
      text: `median within ${MOST_EXCHANGES} exchanges (${duration(MOST_EXCHANGES * exchangeMs)})`,
      met: waitMs.median <= MOST_EXCHANGES * exchangeMs && waitMs.max <= LONGEST_WAIT_MS,
    }),
  },
]);
