import { ChildOwner, type Job, type Turn } from "../../bus";
import { COILS, registers } from "../../dialects/modbus/cells";
import { DconError } from "../../errors";
import type { RegisterMap } from "../../maps/types";
import { isOff, offsBeforeOns, type Write } from "../../maps/write-plan";
import { Handle } from "../../modules/handle";
import { quote, t } from "../../text";
import { writeCells } from "../modbus";

/** Few enough that a switch-off waits little, and enough that the largest write leaves room in the bus's queue. */
const POINTS_A_TURN = 4;

function send(handle: Handle, turn: Turn, { point, cells }: Write, asList: boolean): Promise<unknown> {
  const { start } = point;
  if (point.kind === "boolean") return writeCells(handle, turn, COILS, { start, asked: cells.map(Boolean), asList });
  return writeCells(handle, turn, registers(point.format), { start, asked: cells, asList: asList || cells.length > 1 });
}

/** Gives what sends only the offs of a write, if it has any. */
function offsOf(handle: Handle, turn: Turn, map: RegisterMap, writes: readonly Write[]): (() => Promise<void>) | undefined {
  const offs = writes.filter(isOff);
  const sendEach = async (): Promise<void> => {
    for (const off of offs) await send(handle, turn, off, map.writeMultiple);
  };
  return offs.length > 0 ? sendEach : undefined;
}

/** The bus may replace or reorder known switches for a silent unit, which must not happen to a part of a write. */
function switchesOf(writes: readonly Write[]): Job["switches"] {
  if (!writes.every(({ point }) => point.kind === "boolean")) return undefined;
  const switches =
    writes.length <= POINTS_A_TURN ? new Map(writes.map(({ point, written }) => [point.start, written === true])) : undefined;
  return () => switches;
}

function failure(writes: readonly Write[], done: number, error: unknown): unknown {
  if (!(error instanceof DconError)) return error;
  const names = writes.map(({ point }) => quote(point.name));
  const before = done > 0 ? t`Written before it: ${names.slice(0, done).join(", ")}` : t`No point was written before it`;
  return new DconError(error.code, t`Writing ${names[done] ?? ""} failed: ${error.text}. ${before}`, error);
}

/**
 * Each point by itself, in order, up to the first failure. All turns are queued at once, so that no later message to this unit
 * passes any of them. The bus lets other modules' work in between.
 */
export async function writePoints(asker: Handle, map: RegisterMap, asked: readonly Write[]): Promise<void> {
  const writes = map.offsFirst ? offsBeforeOns(asked) : asked;
  const traits = { switches: switchesOf(writes), onlyOffs: writes.every(isOff) };
  const { modules, module, caller } = asker;
  const owner = new ChildOwner(asker.ownerOf(traits));
  const handle = new Handle(modules, module, { owner, urgency: caller.urgency });
  const turns: Promise<void>[] = [];
  let done = 0;
  // A later turn that the queue has refused is reason not to begin.
  let doomed = false;
  for (let first = 0; first < writes.length; first += POINTS_A_TURN) {
    const part = writes.slice(first, first + POINTS_A_TURN);
    const work = async (turn: Turn): Promise<void> => {
      if (doomed || done !== first) return;
      if (first === 0 && !traits.onlyOffs) await handle.admit(turn, offsOf(handle, turn, map, writes));
      for (const write of part) {
        await send(handle, turn, write, map.writeMultiple);
        done++;
      }
    };
    const laterPart = first > 0 ? { number: first / POINTS_A_TURN, hasOff: part.some(isOff) } : undefined;
    turns.push(handle.turn("write", work, { ...traits, laterPart }));
  }
  const ended = Promise.all(turns.map((turn) => turn.catch(() => (doomed = true))));
  try {
    for (const turn of turns) await turn;
  } catch (error) {
    if (turns.length > 1) module.bus.dismiss(owner);
    await ended;
    throw failure(writes, done, error);
  }
}
