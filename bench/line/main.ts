// The lines' own process. Its first message is the lines to open, and every later one a `Question`.
import { constants, openSync, writeSync } from "node:fs";
import type { ReadStream } from "node:tty";
import * as pty from "@lydell/node-pty";
import { findModel } from "../../src/catalog/lookup";
import { parseMap } from "../../src/maps/parse-map";
import { MAP_MODEL, MapUnit, SimulatedLine, type Fault, type SimulatedLineOptions } from "../../src/simulator";
import { portSpeed } from "../../test/support/port-speed";
import { hex } from "../contenders";
import { inputsOf, type LineSpec, type ModuleSpec } from "../plant";
import { LIFETIME_MS } from "../time";
import { fineClock } from "./fine-clock";
import type { Question } from "./lines";
import { Meter, type LineFigures } from "./meter";
import { serveTcp } from "./tcp-server";

/** The package's typings leave `open` out. */
interface Terminals {
  open(options: { encoding: null }): { fd: number; ptsName: string; master: ReadStream; slave: ReadStream };
}

const FAULT_CHANCE = 0.001;
const FAULTS: readonly Fault[] = [
  { kind: "lose-request" },
  { kind: "lose-reply" },
  { kind: "delay", ms: 30 },
  { kind: "stall", ms: 30 },
  { kind: "flip-bit" },
  { kind: "junk" },
  { kind: "truncate" },
  { kind: "fragment", gapMs: 1 },
];
/** One DCON and one Modbus module are so flaky that retries fail too. */
const FLAKY = { chance: 0.1, requests: /^(@03|03 )/ };

function listed({ address, model, points, baudRate }: ModuleSpec): SimulatedLineOptions["modules"][number] {
  if (!points) return { address, baudRate, model: findModel(model)! };
  const map = parseMap({ points: points.map(({ name, start }) => ({ name, start, dataType: "float32" })) });
  return { address, baudRate, model: MAP_MODEL, map: () => map };
}

function simulate({ baudRate, modules, checksum = false, rough = false }: LineSpec, seed: number): SimulatedLine {
  const line = new SimulatedLine({
    clock: fineClock,
    line: { baudRate, parity: "none", stopBits: 1 },
    checksum,
    modules: modules.map(listed),
    paced: !rough,
    lively: rough,
  });
  modules.forEach(({ address, dead, analog, points = [], replyDelayMs }, index) => {
    const module = line.modules[index]!;
    module.set({ replyDelay: replyDelayMs });
    if (module instanceof MapUnit) module.apply({ points: Object.fromEntries(points.map(({ name, value }) => [name, value])) });
    else module.set({ inputs: inputsOf(address), analog: analog && [...analog], online: dead !== true });
  });
  line.faults.seed(seed);
  if (!rough) return line;
  for (const fault of FAULTS) line.faults.often(FAULT_CHANCE, fault);
  line.faults.often(FLAKY.chance, { kind: "lose-reply" }, FLAKY.requests);
  return line;
}

/** Gives what to call as a host's bytes come. It makes a unit miss a request that has not waited for its pause. */
function keepPauses({ modules }: LineSpec, line: SimulatedLine, meter: Meter): (bytes: Buffer) => void {
  const pausing = new Map(modules.flatMap(({ address, pauseMs }) => (pauseMs ? [[address, { pauseMs, readyAtMs: 0 }] as const] : [])));
  if (pausing.size === 0) return () => undefined;
  line.observe((event) => {
    const unit = event.kind === "reply" ? pausing.get(event.bytes[0]!) : undefined;
    if (unit) Object.assign(unit, { readyAtMs: event.atMs + unit.pauseMs });
  });
  return ([address = 0]) => {
    if (fineClock.now() >= (pausing.get(address)?.readyAtMs ?? 0)) return;
    line.faults.once({ kind: "lose-request" }, `${hex(address)} `);
    meter.countTooEarly();
  };
}

async function serve(spec: LineSpec, index: number): Promise<{ path: string; take(): LineFigures; cutPower(): void }> {
  const meter = new Meter(spec.baudRate);
  if (spec.tcp) return { path: String(await serveTcp(meter)), take: () => meter.take(0), cutPower: () => undefined };
  const { fd, ptsName, master, slave } = (pty as unknown as Terminals).open({ encoding: null });
  // The package's own reader would steal the host's bytes, but with nobody on that side the terminal hangs up.
  openSync(ptsName, constants.O_RDWR | constants.O_NOCTTY);
  slave.destroy();
  const line = simulate(spec, index + 1);
  line.observe((event) => meter.see(event));
  const checkPause = keepPauses(spec, line, meter);
  const hasOwnRates = spec.modules.some(({ baudRate }) => baudRate);
  let askedAt = spec.baudRate;
  const connection = await line.open({
    data(bytes): void {
      if (hasOwnRates && portSpeed(ptsName) !== askedAt) return;
      meter.handingOver();
      writeSync(fd, bytes);
    },
    lost: () => process.exit(1),
  });
  master.on("data", (bytes: Buffer) => {
    checkPause(bytes);
    if (hasOwnRates) void connection.setBaudRate?.((askedAt = portSpeed(ptsName)));
    connection.write(bytes);
  });
  const cutPower = (): void => spec.modules.forEach(({ dead }, at) => line.modules[at]!.set({ online: !dead }));
  return { path: ptsName, take: () => meter.take(line.modules.filter(({ tripped }) => tripped).length), cutPower };
}

process.on("disconnect", () => process.exit());
setTimeout(() => process.exit(1), LIFETIME_MS);
process.once("message", async (specs: LineSpec[]) => {
  const lines = await Promise.all(specs.map(serve));
  process.on("message", (question: Question) =>
    process.send!(lines.map((line) => (question === "figures" ? line.take() : line.cutPower()))),
  );
  process.send!(lines.map(({ path }) => path));
});
