import { ours } from "../contenders";
import type { FloatPoint } from "../plant";
import { duration, whole, type Row } from "../report";
import { counted, withTrial, type Options, type Setup } from "../trial";
import type { Scenario } from "./compare";

/** Offsets 0-17, 52-53 and 70-73, as on an SDM630. */
const METER = { starts: [0, 2, 4, 6, 8, 10, 12, 14, 16, 52, 70, 72], intervalMs: 250, warmUpMs: 1000, exchanges: 3 };
/** A fast line, so that a measurement holds many polls of the large map. */
const SCALE = { small: 200, large: 2000, baudRate: 921_600, warmUpMs: 4000, deploys: 7 };

/** A point's value follows from its place, so that one from a neighbour's registers is seen to be wrong. */
const floatsAt = (starts: readonly number[]): FloatPoint[] =>
  starts.map((start) => ({ name: `point ${start}`, start, value: start + 0.5 }));

function setupFor(name: string, points: readonly FloatPoint[], baudRate: number, interval: number): Setup {
  const values = Object.fromEntries(points.map(({ name, value }) => [name, value]));
  return {
    name,
    contender: ours("Modbus"),
    lines: [{ baudRate, modules: [{ address: 1, model: "map", points }] }],
    build(flow, bus) {
      const map = flow.add({ type: "dcon-modbus-map", points: points.map(({ name, start }) => ({ name, start, dataType: "float32" })) });
      flow.drive(
        { nodes: [{ type: "dcon-modbus-points", bus, map, address: 1, interval }] },
        { mode: interval ? "listen" : "loop", values },
      );
    },
  };
}

export const points: Scenario = async (options) => {
  const setup = setupFor("points", floatsAt(METER.starts), 9600, METER.intervalMs);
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
