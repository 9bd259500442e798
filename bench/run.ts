import { loadavg } from "node:os";
import { parseArgs } from "node:util";
import { conditions, table, type Row } from "./report";
import { admin } from "./scenarios/admin";
import { bare } from "./scenarios/bare";
import { buses } from "./scenarios/buses";
import { cabinet } from "./scenarios/cabinet";
import type { Scenario } from "./scenarios/compare";
import { dead } from "./scenarios/dead";
import { gateway } from "./scenarios/gateway";
import { mqtt } from "./scenarios/mqtt";
import { mixed } from "./scenarios/mixed";
import { largeMap, points } from "./scenarios/points";
import { serve } from "./scenarios/serve";
import { shared } from "./scenarios/shared";
import { MOST_SOAK_EXCHANGES, soak, SOAK_EXCHANGES } from "./scenarios/soak";
import { fast, slow } from "./scenarios/speed";
import { tcp } from "./scenarios/tcp";
import { write } from "./scenarios/write";
import { hostNode, prepareScratch } from "./scratch";
import type { Options } from "./trial";

const SCENARIOS = new Map<string, Scenario>([
  ["line", bare],
  ["9600", slow],
  ["115200", fast],
  ["dead", dead],
  ["mixed", mixed],
  ["write", write],
  ["points", points],
  ["large-map", largeMap],
  ["shared", shared],
  ["cabinet", cabinet],
  ["buses", buses],
  ["tcp", tcp],
  ["serve", serve],
  ["gateway", gateway],
  ["mqtt", mqtt],
  ["admin", admin],
  ["soak", soak],
]);

const FLAGS = {
  seconds: { type: "string", default: "5" },
  exchanges: { type: "string", default: String(SOAK_EXCHANGES) },
  "no-peers": { type: "boolean", default: false },
  profile: { type: "boolean", default: false },
} as const;

const USAGE = `Usage: npm run bench -- [scenario...] [options]
  Scenarios      ${[...SCENARIOS.keys()].join(", ")} [all]
  --seconds N    Length of a measurement after its warm-up; dead takes 3 times that, gateway 10 and mixed 12 [${FLAGS.seconds.default}]
  --exchanges N  Length of the soak [${FLAGS.exchanges.default}]
  --no-peers     Measure this package only
  --profile      Save V8 CPU profiles of this package's trials in .scratch/bench/profiles`;

function wholeNumber(flag: string, text: string, most: number): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > most) throw new Error(`--${flag} takes 1 to ${most}, not "${text}"`);
  return Number(text);
}

function parse(): { names: string[]; options: Options } {
  try {
    const { values, positionals } = parseArgs({ options: FLAGS, allowPositionals: true });
    const unknown = positionals.find((name) => !SCENARIOS.has(name));
    if (unknown !== undefined) throw new Error(`There is no scenario "${unknown}"`);
    const windowMs = 1000 * wholeNumber("seconds", values.seconds, 120);
    const soakExchanges = wholeNumber("exchanges", values.exchanges, MOST_SOAK_EXCHANGES);
    const names = positionals.length > 0 ? positionals : [...SCENARIOS.keys()];
    return { names, options: { windowMs, soakExchanges, peers: !values["no-peers"], profile: values.profile } };
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    return process.exit(2);
  }
}

/** The table goes to standard output and progress to standard error. A scenario that fails does not cost the others' figures. */
async function main(): Promise<void> {
  const { names, options } = parse();
  const [loadAtStart = NaN] = loadavg();
  const node = await hostNode();
  prepareScratch();
  const rows: Row[] = [];
  for (const name of names) {
    try {
      rows.push(...(await SCENARIOS.get(name)!(options)));
    } catch (error) {
      console.error(error);
      rows.push({ work: name, protocol: "", ours: "**failed to run**" });
      process.exitCode = 1;
    }
  }
  console.log(`${table(rows)}\n\n${conditions(options, node, loadAtStart)}`);
}

void main();
