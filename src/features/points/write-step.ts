// A write may depend on what the unit holds: the other bits of a register, the rest of a group, or an exponent. That is read in the same
// turn as the write, so that no other request to the unit comes in between. To set bit 3 of holding register 5 (CRCs are left out):
//
//   01 03 00 05 00 01   01 03 02 01 01   the register holds 0x0101
//   01 06 00 05 01 09                    and is written as 0x0109
import type { Turn } from "../../bus";
import { COILS, registers, type Cell, type CellFormat } from "../../dialects/modbus/cells";
import { DconError, hasCode, UNANSWERED } from "../../errors";
import { decodeAtPower, decodePower } from "../../maps/decode";
import { maskOf, WHOLE_CELL } from "../../maps/encode";
import { isPartial } from "../../maps/packing";
import { holdsBits, type Point, type RegisterMap } from "../../maps/types";
import { isOff, type Write } from "../../maps/write-plan";
import { putBits, type Step } from "../../maps/write-steps";
import type { Handle } from "../../modules/handle";
import { decodeValue } from "../../protocol/register-data";
import { quote, t } from "../../text";
import { cellsOfWrite } from "../digital/owed-values";
import { Pulses } from "../digital/pulses";
import { meetsPulses, prepareWrite, sendCells, sendDueOffs, unitsReachedBy, type CellsToWrite } from "../modbus";
import { readCells, type Held } from "./read-cells";

export interface StepResult {
  /** The step's writes, all encoded. */
  readonly writes: readonly Write[];
  /** False if the unit held these values already. */
  readonly wasSent: boolean;
}

const WORDS = registers({ dataType: "uint16", order: "ABCD" });

const exponentsOf = (writes: readonly Write[]): Point[] => writes.flatMap(({ pending }) => pending?.exponent ?? []);

/** Such a write need not wait until the unit is known to be the right device. A bit's off does wait, as it writes a whole register. */
export const isCoilOff = (write: Write): boolean => isOff(write) && write.point.kind === "boolean";

/** Whether the step cannot be written without a read. */
export const needsRead = ({ kept, writes }: Step): boolean => kept.length > 0 || writes.some(({ pending }) => pending);

function encoded(write: Write, held: Held): Write {
  if (!write.pending) return write;
  const { exponent, encode } = write.pending;
  const power = decodePower(exponent, held.get(exponent) ?? [], exponent.start);
  if (power === null) throw new DconError("BAD_REPLY", t`Its exponent ${quote(exponent.name)} has no value`);
  return encode(power);
}

/** A code for "no value", such as 0xFFFF, is not what the unit holds. Written back, it could switch every bit on. */
function requireValue(point: Point, cells: readonly number[]): void {
  if (point.kind === "boolean") return;
  const isLost = isPartial(point)
    ? point.noValues.includes(decodeValue(cells, point.format))
    : decodeAtPower(point, cells, point.start, 0) === null;
  if (isLost) throw new DconError("BAD_REPLY", t`${quote(point.name)} reads as "no value", so its registers cannot be written back`);
}

export const formatOf = ({ table }: Step): CellFormat<unknown> => (holdsBits(table) ? COILS : WORDS);

/** The request for a step's encoded `writes`, with the rest of its cells as the unit has `held` them. */
export function cellsFor(map: RegisterMap, step: Step, writes: readonly Write[], held: Held): CellsToWrite {
  const { start, masks } = step;
  const cells = Array<number>(step.count).fill(0);
  for (const point of step.kept) {
    const present = held.get(point) ?? [];
    requireValue(point, present);
    putBits(cells, point.start - start, present, Array<number>(point.count).fill(WHOLE_CELL));
  }
  for (const { point, cells: own } of writes) putBits(cells, point.start - start, own, maskOf(point));
  return { start, asked: holdsBits(step.table) ? cells.map(Boolean) : cells, asList: map.writeMultiple || cells.length > 1, masks };
}

/** Writes steps for one caller, in one turn. */
export class StepWriter {
  constructor(
    private readonly handle: Handle,
    private readonly turn: Turn,
    private readonly map: RegisterMap,
    private readonly ended?: (writes: readonly Write[], error?: unknown) => void,
  ) {}

  /** Reads the exponents of these writes, and gives a function that throws for a write whose value does not fit at its exponent. */
  async checker(writes: readonly Write[]): Promise<(write: Write) => void> {
    const held = await this.read(exponentsOf(writes));
    return (write) => void encoded(write, held);
  }

  async write(step: Step, ifDifferent: boolean): Promise<StepResult> {
    const { handle, turn } = this;
    const { module } = handle;
    const { start, masks } = step;
    const format = formatOf(step);
    // A check of the device goes before the read, so that it neither comes between that and the write, nor splits a group.
    if (ifDifferent || needsRead(step) || step.writes.length > 1)
      await (step.writes.every(isCoilOff) ? handle.guard?.requireModel(turn) : handle.admit(turn));
    const compares = ifDifferent && step.writes.every(({ point }) => point.readable) && !meetsPulses(module, format, start, masks);
    // A switch-off that is due goes before the read, or its output would be written back as on, or be taken to be on already.
    if (step.kept.length > 0 || (compares && !step.writes.every(isOff)))
      await sendDueOffs(module, turn, format, { start, asked: Array<Cell>(step.count).fill("toggle") });
    const held = await this.readFor(step, compares);
    const writes = step.writes.map((write) => encoded(write, held));
    const wasSent = !compares || !writes.every((write) => isHeld(write, held));
    const { isRemote } = handle.caller;
    if (wasSent) await this.send(format, { ...cellsFor(this.map, step, writes, held), isRemote }, writes);
    else for (const self of module.selves) for (const write of writes) self.part(Pulses).dropValues({ ...cellsOfWrite(write), isRemote });
    this.ended?.(writes);
    return { writes, wasSent };
  }

  private async send(format: CellFormat<unknown>, cells: CellsToWrite, writes: readonly Write[]): Promise<void> {
    const { handle, turn } = this;
    await prepareWrite(handle, turn, format, cells);
    await sendCells(handle.module, turn, format, cells, unitsReachedBy(handle)).catch((error: unknown) => {
      this.ended?.(writes, error);
      throw error;
    });
  }

  private async readFor(step: Step, compares: boolean): Promise<Held> {
    const compared = compares ? step.writes.map(({ point }) => point) : [];
    try {
      return await this.read([...step.kept, ...exponentsOf(step.writes), ...compared]);
    } catch (error) {
      // A unit that cannot be heard may still hear, and an off matters more than the write that the comparison might have saved.
      if (step.writes.every(isOff) && !needsRead(step) && hasCode(error, ...UNANSWERED, "MODBUS_EXCEPTION")) return new Map();
      throw error;
    }
  }

  private read(points: readonly Point[]): Promise<Held> {
    return readCells(this.handle.module, this.turn, this.map, points);
  }
}

/** Whether the unit's cells have the write's bits already. */
function isHeld({ point, cells }: Write, held: Held): boolean {
  const present = held.get(point);
  return present !== undefined && maskOf(point).every((mask, index) => ((present[index] ?? 0) & mask) === cells[index]);
}
