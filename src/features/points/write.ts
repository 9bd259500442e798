import { ChildOwner, type Job, type Turn } from "../../bus";
import { DconError } from "../../errors";
import { maskOf } from "../../maps/encode";
import type { Point, RegisterMap } from "../../maps/types";
import { isOff, isOn, type Write } from "../../maps/write-plan";
import { planSteps, type Step } from "../../maps/write-steps";
import { Handle } from "../../modules/handle";
import { TABLE_SIZE } from "../../protocol/modbus-range";
import { quote, t } from "../../text";
import { UnreadableCells } from "../unreadable-cells";
import { expectCheckOf } from "./expect";
import { isCoilOff, needsRead, StepWriter, type StepResult } from "./write-step";

/** Few enough that a switch-off waits little, and enough that the largest write leaves room in the bus's queue. */
const STEPS_A_TURN = 4;

/** Each write of a message, with the value as it was rounded. */
export interface WriteResult {
  readonly written: readonly Write[];
  /** Those that were not sent, as the unit held their values already. */
  readonly unchanged: readonly Write[];
}

export interface WriteOptions {
  /** Each step is read first, and sent only if it changes something. */
  readonly ifDifferent?: boolean;
  /** Told of each step that the unit holds or may hold now, with the error if its write has failed. */
  readonly stepEnded?: (writes: readonly Write[], error?: unknown) => void;
}

/** The number by which the bus knows an output: a coil's offset, and beyond those, one for each bit of each register. */
function outputOf(point: Point): number {
  return point.kind === "boolean" ? point.start : TABLE_SIZE + 16 * point.start + Math.log2(maskOf(point)[0] ?? 1);
}

/** Gives what sends only the offs of a write's coils, if it has any. Those of a group go only if the rest of it can be read. */
function offsOf(writer: StepWriter, map: RegisterMap, writes: readonly Write[]): (() => Promise<void>) | undefined {
  const all = writes.filter(isCoilOff);
  const isKnown = (point: Point): boolean => point.readable || all.some((off) => off.point === point);
  const offs = all.filter(({ point }) => map.groups.get(point.group ?? "")?.points.every(isKnown) ?? true);
  const sendEach = async (): Promise<void> => {
    for (const step of planSteps(map, offs)) await writer.write(step, false);
  };
  return offs.length > 0 ? sendEach : undefined;
}

/** The bus may replace or reorder known switches for a silent unit, which must not happen to a part of a write. */
function switchesOf(writes: readonly Write[], steps: readonly Step[]): Job["switches"] {
  if (!writes.every((write) => isOff(write) || isOn(write))) return undefined;
  const switches = steps.length <= STEPS_A_TURN ? new Map(writes.map((write) => [outputOf(write.point), isOn(write)])) : undefined;
  return () => switches;
}

/** A point that is in two steps counts once, and as written if either was sent. */
function resultOf(done: readonly StepResult[]): WriteResult {
  const byPoint = (results: readonly StepResult[]): Map<Point, Write> =>
    new Map(results.flatMap(({ writes }) => writes.map((write) => [write.point, write])));
  const written = byPoint(done.filter(({ wasSent }) => wasSent));
  return { written: [...written.values()], unchanged: [...byPoint(done).values()].filter(({ point }) => !written.has(point)) };
}

const namesOf = (writes: readonly Write[]): string => writes.map(({ point }) => quote(point.name)).join(", ");

function failure(failed: readonly Write[], { written }: WriteResult, error: unknown): unknown {
  if (!(error instanceof DconError)) return error;
  const before = written.length > 0 ? t`Written before it: ${namesOf(written)}` : t`No point was written before it`;
  const left = failed.filter(({ point }) => !written.some((write) => write.point === point));
  return new DconError(error.code, t`Writing ${namesOf(left)} failed: ${error.text}. ${before}`, error);
}

/**
 * Sends the steps in order, up to the first failure. All turns are queued at once, so that no later message to this unit passes any of
 * them. The bus lets other modules' work in between.
 */
export async function writePoints(
  asker: Handle,
  map: RegisterMap,
  writes: readonly Write[],
  { ifDifferent = false, stepEnded }: WriteOptions = {},
): Promise<WriteResult> {
  const steps = planSteps(map, writes);
  const { modules, module, caller } = asker;
  if (module.bus.settings.medium.isBroadcast(module.station) && (ifDifferent || steps.some(needsRead)))
    throw new DconError("BAD_INPUT", t`This write needs a read first, and no unit may answer a broadcast`);
  module.part(UnreadableCells).note(map);
  const traits = { switches: switchesOf(writes, steps), onlyOffs: writes.every(isOff) };
  const owner = new ChildOwner(asker.ownerOf(traits));
  const { urgency, isRemote } = caller;
  const handle = new Handle(modules, module, { owner, urgency, isRemote, guard: expectCheckOf(module, map) });
  const turns: Promise<void>[] = [];
  const done: StepResult[] = [];
  // Values of later steps that wait for their exponents. One that does not fit must be found before anything is written.
  const unchecked = steps.slice(1).flatMap((step) => step.writes.filter(({ pending }) => pending));
  // A later turn that the queue has refused is reason not to begin.
  let doomed = false;
  let checking: readonly Write[] | undefined;

  const check = async (writer: StepWriter): Promise<void> => {
    checking = unchecked;
    const requireFit = await writer.checker(unchecked);
    for (const write of unchecked) {
      checking = [write];
      requireFit(write);
    }
    checking = undefined;
  };

  for (let first = 0; first < steps.length; first += STEPS_A_TURN) {
    const part = steps.slice(first, first + STEPS_A_TURN);
    const work = async (turn: Turn): Promise<void> => {
      if (doomed || done.length !== first) return;
      const writer = new StepWriter(handle, turn, map, stepEnded);
      if (first === 0 && !writes.every(isCoilOff)) await handle.admit(turn, offsOf(writer, map, writes));
      if (first === 0 && unchecked.length > 0) await check(writer);
      for (const step of part) done.push(await writer.write(step, ifDifferent));
    };
    const laterPart = first > 0 ? { number: first / STEPS_A_TURN, hasOff: part.some((step) => step.writes.some(isOff)) } : undefined;
    turns.push(handle.turn("write", work, { ...traits, laterPart }));
  }
  const ended = Promise.all(turns.map((turn) => turn.catch(() => (doomed = true))));
  try {
    for (const turn of turns) await turn;
  } catch (error) {
    if (turns.length > 1) module.bus.dismiss(owner);
    await ended;
    throw failure(checking ?? steps[done.length]?.writes ?? [], resultOf(done), error);
  }
  return resultOf(done);
}
