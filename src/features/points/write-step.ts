// A write may depend on what the unit holds: the other bits of a register, the rest of a group, or an exponent. That is read in the same
// turn as the write, so that no other request to the unit comes in between. To set bit 3 of holding register 5 (CRCs are left out):
//
//   01 03 00 05 00 01   01 03 02 01 01   the register holds 0x0101
//   01 06 00 05 01 09                    and is written as 0x0109
import type { Turn } from "../../bus";
import { COILS, registers, type Cell, type CellFormat } from "../../dialects/modbus/cells";
import { spanRequest } from "../../dialects/modbus/points";
import { DconError, hasCode, UNANSWERED } from "../../errors";
import { decodeAtPower, decodePower } from "../../maps/decode";
import { maskOf, WHOLE_CELL } from "../../maps/encode";
import { isPartial } from "../../maps/packing";
import { planReads } from "../../maps/read-plan";
import { endOf } from "../../maps/spans";
import { holdsBits, type Point, type RegisterMap } from "../../maps/types";
import { isOff, type Write } from "../../maps/write-plan";
import { putBits, type Step } from "../../maps/write-steps";
import type { Handle } from "../../modules/handle";
import { decodeValue } from "../../protocol/register-data";
import { quote, t } from "../../text";
import { meetsPulses, noteAccess, sendDueOffs, writeCells } from "../modbus";
import { kindOfUnit } from "../unreadable-cells";

/** The cells of each point that has been read. */
type Held = ReadonlyMap<Point, readonly number[]>;

export interface StepResult {
  /** The step's writes, all encoded. */
  readonly writes: readonly Write[];
  /** False if the unit held these values already. */
  readonly wasSent: boolean;
}

const WORDS = registers({ dataType: "uint16", order: "ABCD" });

const exponentsOf = (writes: readonly Write[]): Point[] => writes.flatMap(({ pending }) => pending?.exponent ?? []);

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

/** Writes steps for one caller, in one turn. */
export class StepWriter {
  constructor(
    private readonly handle: Handle,
    private readonly turn: Turn,
    private readonly map: RegisterMap,
  ) {}

  /** Reads the exponents of these writes, and gives a function that throws for a write whose value does not fit at its exponent. */
  async checker(writes: readonly Write[]): Promise<(write: Write) => void> {
    const held = await this.read(exponentsOf(writes));
    return (write) => void encoded(write, held);
  }

  async write(step: Step, ifDifferent: boolean): Promise<StepResult> {
    const { handle, turn } = this;
    const { start, masks } = step;
    const format: CellFormat<unknown> = holdsBits(step.table) ? COILS : WORDS;
    // A switch-off that is due goes before the read, or its output would be written back as on.
    if (step.kept.length > 0) await sendDueOffs(handle.module, turn, format, start, Array<Cell>(step.count).fill("toggle"));
    const compares = ifDifferent && step.writes.every(({ point }) => point.readable) && !meetsPulses(handle.module, format, start, masks);
    const held = await this.readFor(step, compares);
    const writes = step.writes.map((write) => encoded(write, held));
    if (compares && writes.every((write) => isHeld(write, held))) return { writes, wasSent: false };

    const cells = Array<number>(step.count).fill(0);
    for (const point of step.kept) {
      const present = held.get(point) ?? [];
      requireValue(point, present);
      putBits(cells, point.start - start, present, Array<number>(point.count).fill(WHOLE_CELL));
    }
    for (const { point, cells: own } of writes) putBits(cells, point.start - start, own, maskOf(point));
    const asked = format === COILS ? cells.map(Boolean) : cells;
    const kept = masks.map((mask) => mask !== WHOLE_CELL);
    await writeCells(handle, turn, format, { start, asked, asList: this.map.writeMultiple || cells.length > 1, kept });
    return { writes, wasSent: true };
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

  private async read(points: readonly Point[]): Promise<Held> {
    const { module } = this.handle;
    const held = new Map<Point, readonly number[]>();
    if (points.length === 0) return held;
    for (const read of planReads([...new Set(points)], { maxGap: 0, maxCount: this.map.maxCount })) {
      if (read.table === "coil") noteAccess(module, { kind: "read", start: read.start, count: read.count });
      const cells = await this.turn.ask(spanRequest(module.station.address, kindOfUnit(module), read, module.likelyModel));
      for (const point of read.points) held.set(point, cells.slice(point.start - read.start, endOf(point) - read.start).map(Number));
    }
    return held;
  }
}

/** Whether the unit's cells have the write's bits already. */
function isHeld({ point, cells }: Write, held: Held): boolean {
  const present = held.get(point);
  return present !== undefined && maskOf(point).every((mask, index) => ((present[index] ?? 0) & mask) === cells[index]);
}
