// A drive keeps running on its last command, also when the flow that gave it has stopped. So a node that writes points may have rest
// values for them. From its first write they are owed, as a pulse's switch-off is (see pulses.ts). With a pulse of 3 s:
//
//   0 s   control = 1, speed = 50   the node's write; control = 5 and speed = 0 are owed in 3 s
//   1 s   speed = 60                each write puts that off again
//   4 s   control = 5, speed = 0    no write has come. Each is repeated until it is acknowledged
import type { Owner, Turn } from "../../bus";
import { planRest } from "../../maps/rest-plan";
import type { RegisterMap } from "../../maps/types";
import { isOff, isOn, type Write } from "../../maps/write-plan";
import { planSteps } from "../../maps/write-steps";
import type { Guard } from "../../modules/guard";
import type { Module } from "../../modules/module";
import { isRefusal } from "../../protocol/answers";
import type { Field } from "../../values";
import { cellsOfWrite, type OwedValue } from "../digital/owed-values";
import { Pulses, type PulseRequest } from "../digital/pulses";
import { sendCells } from "../modbus";
import { ExpectCheck, expectCheckOf } from "./expect";
import { readCells } from "./read-cells";
import { cellsFor, formatOf } from "./write-step";

/**
 * Throws if the unit shows that it is another device. The map's `own` check is made even if no running node uses the map. Once that has
 * recognised the unit, another map's is not asked: a node with a wrong address must not keep a drive running.
 */
async function requireRightDevice(module: Module, turn: Turn, own: ExpectCheck | undefined): Promise<void> {
  await own?.requireModel(turn);
  const counts = (guard: Guard): boolean => guard !== own && !(own?.isRecognised && guard instanceof ExpectCheck);
  for (const guard of module.guards.filter(counts)) await guard.requireModel(turn);
}

/** The checked and encoded rest values of one node. */
export class Rest {
  /** In the order in which they are written. */
  private readonly values = new Map<OwedValue, Write>();

  constructor(
    private readonly map: RegisterMap,
    given: unknown,
    field: Field,
  ) {
    for (const write of planRest(map, given, field)) {
      const send: OwedValue["send"] = (module, ...what) => {
        // The node that has given the unit the map's pause may have stopped.
        const endPause = module.bus.addPause(module.station, () => map.pauseMs);
        return this.send(write, module, ...what).finally(endPause);
      };
      this.values.set({ ...cellsOfWrite(write), name: write.point.name, send }, write);
    }
  }

  /** Gives what `writePoints` calls after each step of one message. A point that the message has set to its rest value is not owed. */
  follow(module: Module, pulse: Pick<PulseRequest, "lengthMs" | "owner" | "report">): (writes: readonly Write[], error?: unknown) => void {
    const done: Write[] = [];
    const isDone = ({ point, cells }: Write): boolean => done.some((write) => write.point === point && write.cells.join() === cells.join());
    return (writes, error) => {
      if (error === undefined) done.push(...writes);
      const report = this.reportOnce(module, pulse.report);
      for (const [value, write] of this.values) {
        if (!isDone(write)) module.part(Pulses).start({ ...pulse, ...owed(value), report, refused: isRefusal(error) });
      }
    };
  }

  /** For a unit that may have been left running when Node-RED last ended. */
  oweAtStart(module: Module, owner: Owner, told: PulseRequest["report"]): void {
    const report = this.reportOnce(module, told);
    for (const value of this.values.keys()) module.part(Pulses).oweAtStart({ ...owed(value), owner, report });
  }

  /** Tells of the first failure among the points, and of the success of the last. */
  private reportOnce(module: Module, report: PulseRequest["report"]): PulseRequest["report"] {
    let hasFailed = false;
    return (error) => {
      if (error === undefined ? !module.part(Pulses).values.some((value) => this.values.has(value)) : !hasFailed) report?.(error);
      hasFailed ||= error !== undefined;
    };
  }

  /** Sends the requests that hold `write`. With `offsFirst`, an on waits for the offs that are still owed. */
  private async send(write: Write, module: Module, turn: Turn, owedValues: readonly OwedValue[]): Promise<void> {
    const { map } = this;
    const check = expectCheckOf(module, map);
    // A unit that has been away may come back just for the write. If that is another device, the right one has not stopped.
    const confirm = check && !module.health.isAnswering ? () => check.requireModel(turn) : undefined;
    await requireRightDevice(module, turn, check);
    const left = new Set(owedValues.flatMap((value) => this.values.get(value) ?? []));
    // A group is written whole, so those of its points that cannot be read need a value, even if they are no longer owed one.
    const groups = new Set([...left].flatMap(({ point }) => point.group ?? []));
    const isNeeded = ({ point }: Write): boolean => !point.readable && groups.has(point.group ?? "");
    const writes = [...this.values.values()].filter((each) => left.has(each) || isNeeded(each));
    const goesNow = (each: Write): boolean => each === write || (map.offsFirst && isOn(write) && isOff(each));
    for (const step of planSteps(map, writes).filter((each) => each.writes.some(goesNow))) {
      const held = await readCells(module, turn, map, step.kept);
      await sendCells(module, turn, formatOf(step), { ...cellsFor(map, step, step.writes, held), confirm });
    }
  }
}

const owed = (value: OwedValue): Pick<PulseRequest, "model" | "channel" | "value"> => ({ model: undefined, channel: value.start, value });
