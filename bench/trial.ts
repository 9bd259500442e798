import { mkdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { NodeRed } from "../test/e2e/support/node-red";
import type { Contender } from "./contenders";
import { Flow } from "./flow";
import { withLines, type Lines } from "./line/lines";
import type { LineFigures } from "./line/meter";
import type { LineSpec } from "./plant";
import type { Tally } from "./probe/driver";
import type { Routes } from "./probe/main";
import { hostNode, installed, PROBE_DIR, SCRATCH } from "./scratch";

export interface Options {
  /** The length of a measurement, after its warm-up. */
  readonly windowMs: number;
  readonly soakExchanges: number;
  readonly peers: boolean;
  readonly profile: boolean;
}

export interface Setup {
  /** Names the trial in the progress lines, and its profile. */
  readonly name: string;
  readonly contender: Contender;
  readonly lines: readonly LineSpec[];
  readonly timeoutMs?: number;
  /** Called for each line, with the id of its config node. */
  build(flow: Flow, bus: string): void;
}

/** What happened during one measurement. */
export interface Window {
  readonly elapsedMs: number;
  /** Node-RED's user and system time, on all its threads. */
  readonly cpuMs: number;
  /** By driver. */
  readonly tallies: Readonly<Record<string, Tally>>;
  readonly lines: readonly LineFigures[];
}

/** The Modbus peer opens its port half a second after a deploy, and drops what comes earlier. */
const PORT_OPENING_MS = 800;
/** Where no module is dead, so that a hiccup of the machine is not taken for one. */
const DEFAULT_TIMEOUT_MS = 1000;

export const sum = <T>(items: readonly T[], of: (item: T) => number): number => items.reduce((total, item) => total + of(item), 0);
export const counted = ({ tallies }: Window, kind: keyof Tally): number => sum(Object.values(tallies), (tally) => tally[kind]);

/** One contender in a Node-RED of its own, on lines of its own. */
export class Trial {
  constructor(
    private readonly setup: Setup,
    private readonly options: Options,
    private readonly red: NodeRed,
    readonly lines: Lines,
  ) {}

  async ask<Name extends keyof Routes>(name: Name): Promise<Awaited<ReturnType<Routes[Name]>>> {
    const response = await this.red.request("POST", `bench/${name}`);
    if (!response.ok) throw new Error(`The probe answered ${name} with ${response.status}`);
    return (await response.json()) as Awaited<ReturnType<Routes[Name]>>;
  }

  /** The CPU time of a full deploy. Only before `start`. */
  async cpuOfDeploy(): Promise<number> {
    const before = await this.ask("sample");
    await this.deploy();
    return (await this.ask("sample")).cpuMs - before.cpuMs;
  }

  private async deploy(): Promise<void> {
    const { contender, lines, timeoutMs = DEFAULT_TIMEOUT_MS, build } = this.setup;
    const flow = new Flow(contender);
    lines.forEach((line, index) => build(flow, flow.add(contender.port(this.lines.paths[index]!, line, timeoutMs))));
    await this.red.deploy(flow.nodes);
  }

  /** Deploys the flow, starts its drivers and lets it warm up. */
  async start(warmUpMs: number): Promise<void> {
    await this.deploy();
    // An open editor is sent every status, which would cost the contenders unequally.
    this.red.comms.close();
    await sleep(PORT_OPENING_MS);
    await this.ask("start");
    await sleep(warmUpMs);
  }

  async run(warmUpMs: number, windowMs = this.options.windowMs): Promise<Window> {
    await this.start(warmUpMs);
    return this.measure(() => sleep(windowMs));
  }

  measure(wait: () => Promise<unknown>): Promise<Window> {
    const sample = () => Promise.all([this.ask("sample"), this.lines.take()]);
    return this.profiled(async () => {
      const [before] = await sample();
      await wait();
      const [after, lines] = await sample();
      for (const [id, tally] of Object.entries(after.tallies)) {
        for (const kind of ["correct", "wrong", "failed"] as const) tally[kind] -= before.tallies[id]![kind];
      }
      return { elapsedMs: after.atMs - before.atMs, cpuMs: after.cpuMs - before.cpuMs, tallies: after.tallies, lines };
    });
  }

  private async profiled<T>(work: () => Promise<T>): Promise<T> {
    const { name, contender } = this.setup;
    if (!this.options.profile || contender.peer) return work();
    await this.ask("startProfile");
    const result = await work();
    const file = join(SCRATCH, "profiles", `${name}.cpuprofile`);
    mkdirSync(join(file, ".."), { recursive: true });
    writeFileSync(file, JSON.stringify(await this.ask("endProfile")));
    console.error(`  saved ${relative(process.cwd(), file)}`);
    return result;
  }
}

export function withTrial<T>(setup: Setup, options: Options, use: (trial: Trial) => Promise<T>): Promise<T> {
  const { peer } = setup.contender;
  console.error(`${setup.name}: ${peer ?? "this package"}`);
  return withLines(setup.lines, async (lines) => {
    // A peer is loaded only for its own trials: the Modbus one changes how every error's stack is made.
    const red = await NodeRed.start({ node: await hostNode(), settings: { nodesDir: [PROBE_DIR, ...(peer ? [installed(peer)] : [])] } });
    try {
      return await use(new Trial(setup, options, red, lines));
    } catch (cause) {
      throw new Error(`${setup.name} failed. Node-RED's log ends:\n${red.log.slice(-2000)}`, { cause });
    } finally {
      await red.stop("SIGKILL");
    }
  });
}
