import type { Contender } from "../contenders";
import { megabytes, percent } from "../report";
import { withTrial, type Options } from "../trial";
import { backToBack, latenessFigure, shareFigure, throughput, type Throughput } from "./back-to-back";
import { compare, type Figure } from "./compare";

const BAUD_RATE = 9600;
const MODULES = 32;
const MANY = 10;
const WARM_UP_MS = 3000;
const LEAST = { DCON: 0.9, Modbus: 0.9 };

interface Load extends Throughput {
  readonly cpuShare: number;
  readonly heapBytes: number;
}

interface Loads {
  readonly one: Load;
  readonly many: Load;
}

function measure(contender: Contender, options: Options, count: number): Promise<Load> {
  return withTrial(backToBack(`buses-${count}`, contender, BAUD_RATE, MODULES, count), options, async (trial) => {
    const empty = await trial.ask("collect");
    const window = await trial.run(WARM_UP_MS);
    const heapBytes = (await trial.ask("collect")).heapUsed - empty.heapUsed;
    return { ...throughput(window, contender.protocol, BAUD_RATE), cpuShare: window.cpuMs / window.elapsedMs, heapBytes };
  });
}

function growth(work: string, key: "cpuShare" | "heapBytes", show: (value: number) => string): Figure<Loads> {
  return {
    work,
    show: ({ one, many }) => `${show(one[key])}, then ${show(many[key])}: ${(many[key] / one[key]).toFixed(1)}×`,
    target: ({ one, many }) => ({ text: `${MANY}× or less`, met: many[key] <= MANY * one[key] }),
  };
}

export const buses = compare<Loads>(
  async (contender, options) => ({ one: await measure(contender, options, 1), many: await measure(contender, options, MANY) }),
  [
    shareFigure(`1 bus of ${MODULES} modules at ${BAUD_RATE}: share of the limit`, LEAST, ({ one }) => one),
    shareFigure(`${MANY} such buses in one Node-RED: the slowest one's share`, LEAST, ({ many }) => many),
    latenessFigure(({ many }) => many),
    growth(`... share of a core, for 1 and for ${MANY}`, "cpuShare", percent),
    growth(`... heap above an empty Node-RED's, for 1 and for ${MANY}`, "heapBytes", megabytes),
  ],
);
