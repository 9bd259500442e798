import { ours } from "../contenders";
import { floatsAt, floatsOf, METER_RUNS, type FloatPoint } from "../plant";
import { duration, whole, type Row } from "../report";
import { counted, withTrial, type Options, type Setup } from "../trial";
import type { Scenario } from "./compare";

const METER = { intervalMs: 250, warmUpMs: 1000, exchanges: METER_RUNS.length };
/** A fast line, so that a measurement holds many polls of the large map. */
const SCALE = { small: 200, large: 2000, baudRate: 921_600, warmUpMs: 4000, deploys: 7 };

function setupFor(name: string, points: readonly FloatPoint[], baudRate: number, interval: number): Setup {
  return {
    name,
    contender: ours("Modbus"),
    lines: [{ baudRate, modules: [{ address: 1, model: "map", points }] }],
    build: (flow, bus) => flow.readPoints(bus, 1, points, interval),
  };
}

export const points: Scenario = async (options) => {
  const setup = setupFor("points", METER_RUNS.flatMap(floatsOf), 9600, METER.intervalMs);
  const window = await withTrial(setup, options, (trial) => trial.run(METER.warmUpMs));
  const [polls, others] = [counted(window, "correct"), counted(window, "wrong") + counted(window, "failed")];
  const { requests } = window.lines[0]!;
  // A window's edge can cut a poll in two.
  const met = polls > 0 && others === 0 && Math.abs(requests - METER.exchanges * polls) <= METER.exchanges;
  const ours = `${(requests / polls).toFixed(2)}; ${polls} polls correct, ${others} not`;
  return [{ work: "12 floats in three runs: exchanges a poll", protocol: "Modbus", ours, target: { text: String(METER.exchanges), met } }];
};

function costsOf(count: number, options: Options): Promise<{ pollMs: number; deployMs: number }> {
  const floats = floatsAt(Array.from({ length: count }, (_, index) => 2 * index));
  return withTrial(setupFor(`map-${count}`, floats, SCALE.baudRate, 0), options, async (trial) => {
    const deploysMs: number[] = [];
    while (deploysMs.length < SCALE.deploys) deploysMs.push(await trial.cpuOfDeploy());
    const window = await trial.run(SCALE.warmUpMs);
    const flawed = counted(window, "wrong") + counted(window, "failed");
    if (flawed > 0) throw new Error(`${flawed} polls were wrong or failed`);
    return { pollMs: window.cpuMs / counted(window, "correct"), deployMs: deploysMs.sort((a, b) => a - b)[SCALE.deploys >> 1]! };
  });
}

export const largeMap: Scenario = async (options) => {
  const [small, large] = [await costsOf(SCALE.small, options), await costsOf(SCALE.large, options)];
  const most = SCALE.large / SCALE.small;
  const row = (figure: "pollMs" | "deployMs", what: string): Row => ({
    work: `Maps of ${whole(SCALE.small)} and ${whole(SCALE.large)} floats: CPU ${what}`,
    protocol: "Modbus",
    ours: `${duration(small[figure])}, ${duration(large[figure])}: ${(large[figure] / small[figure]).toFixed(1)} times`,
    target: { text: `${most} times or less`, met: large[figure] <= most * small[figure] },
  });
  return [row("pollMs", "a poll"), row("deployMs", "a deploy")];
};
