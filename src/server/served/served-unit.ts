// A flow's values as one Modbus unit. Values are encoded when they are set, so a read only copies registers.
import { isDeepStrictEqual } from "node:util";
import type { Clock } from "../../clock";
import { DconError } from "../../errors";
import { decodeAtPower, decodePower, isInvalid, isWithin } from "../../maps/decode";
import { maskOf } from "../../maps/encode";
import type { Point, PointValue } from "../../maps/types";
import { input, type Given } from "../../values";
import { DEVICE_FAILURE, ILLEGAL_VALUE, Refusal } from "../exceptions";
import { acknowledgement, parseRequest, readReply, type WriteRequest } from "../request";
import type { Client, Unit } from "../units";
import { Layout, type Part } from "./layout";
import { Slot, type Held } from "./slot";
import { standInFor } from "./stand-in";

export type NamedValue = readonly [name: string, value: PointValue];

/** The writable points that have been set, as they are handed over in a deploy. */
export type Kept = readonly { readonly point: Point; readonly held: Held }[];

const RESCALED = input("value");

/** One register or bit, from the points that have a part of it. */
function cellOf(parts: readonly Part<Slot>[] | undefined, now: number): number {
  if (!parts) return 0;
  let cell = 0;
  let ofStandIns = 0;
  let standInMask = 0;
  for (const { of: slot, index } of parts) {
    const cells = slot.cellsAt(now);
    if (cells) cell |= cells[index] ?? 0;
    else if (!slot.standIn) throw new Refusal(DEVICE_FAILURE);
    else {
      ofStandIns |= slot.standIn.cells[index] ?? 0;
      standInMask |= slot.standIn.masks[index] ?? 0;
    }
  }
  return (cell & ~standInMask) | ofStandIns;
}

/** The value that a master's write gives a point. Refuses a code for "no value", and a value outside the point's limits. */
function valueWritten({ point, exponent }: Slot, { cells, start }: WriteRequest, written: readonly Slot[], now: number): PointValue {
  const isGivenToo = exponent?.point.kind === "number" && written.includes(exponent) ? exponent.point : undefined;
  if (exponent && !isGivenToo && !exponent.cellsAt(now)) throw new Refusal(DEVICE_FAILURE);
  const power = isGivenToo ? decodePower(isGivenToo, cells, start) : exponent ? exponent.power : 0;
  const value = power === null ? null : decodeAtPower(point, cells, start, power);
  const limits = point.kind === "number" ? point.limits : undefined;
  if (value === null || isInvalid(point, value) || (limits && !isWithin(value, limits))) throw new Refusal(ILLEGAL_VALUE);
  return value;
}

export class ServedUnit implements Unit {
  private readonly slots: ReadonlyMap<string, Slot>;
  private readonly layout: Layout<Slot>;

  /** `written` is told of each write by a master, once all of it has been taken. */
  constructor(
    points: readonly Point[],
    staleAfterMs: number,
    private readonly clock: Clock,
    private readonly written: (values: readonly NamedValue[], client: Client) => void,
  ) {
    const slots = points.map((point) => new Slot(point, staleAfterMs));
    this.slots = new Map(slots.map((slot) => [slot.point.name, slot]));
    this.layout = new Layout(slots);
    for (const slot of slots) {
      const { point } = slot;
      slot.standIn = standInFor(point, this.layout.sharersOf(point));
      slot.exponent = point.kind === "number" && point.exponent ? this.slots.get(point.exponent.name) : undefined;
      slot.exponent?.scaled.push(slot);
    }
  }

  has(name: string): boolean {
    return this.slots.has(name);
  }

  wasSet(name: string): boolean {
    return this.slots.get(name)?.held !== undefined;
  }

  /** The names of the points that a master could read, and that have no value now. */
  get withoutValue(): string[] {
    const now = this.clock.now();
    return [...this.slots.values()].flatMap((slot) => (slot.point.readable && !slot.cellsAt(now) ? slot.point.name : []));
  }

  /** Of the writable points that have one. */
  get writableValues(): NamedValue[] {
    const now = this.clock.now();
    return [...this.slots.values()].flatMap((slot): NamedValue[] => {
      const value = slot.point.writable && slot.cellsAt(now) ? slot.held?.value : undefined;
      return value === undefined || value === null ? [] : [[slot.point.name, value]];
    });
  }

  get kept(): Kept {
    return [...this.slots.values()].flatMap(({ point, held }) => (point.writable && held ? { point, held } : []));
  }

  /** Takes over the values of those points that are just as they were. */
  restore(kept: Kept): void {
    for (const { point, held } of kept) {
      const slot = this.slots.get(point.name);
      if (slot && isDeepStrictEqual(slot.point, point)) slot.hold(held);
    }
    for (const slot of this.slots.values()) if (slot.exponent) slot.rescale(RESCALED);
  }

  /** Sets each point that exists. Gives the error of the first whose value does not fit; such a point is left without a value. */
  set(values: readonly Given[], isReading: boolean): DconError | undefined {
    const now = this.clock.now();
    const isExponent = ({ name }: Given): boolean => (this.slots.get(name)?.scaled.length ?? 0) > 0;
    let first: DconError | undefined;
    for (const { name, value, field } of [...values.filter(isExponent), ...values.filter((each) => !isExponent(each))]) {
      const slot = this.slots.get(name);
      try {
        slot?.set(value, field, now, isReading);
      } catch (error) {
        if (!(error instanceof DconError)) throw error;
        first ??= error;
      }
      for (const scaled of slot?.scaled ?? []) scaled.rescale(RESCALED);
    }
    return first;
  }

  answer(pdu: Buffer, client: Client): Buffer {
    const request = parseRequest(pdu);
    const now = this.clock.now();
    if (request.kind === "write") {
      this.written(this.write(request, now), client);
      return acknowledgement(pdu);
    }
    const table = this.layout.toRead(request);
    return readReply(pdu, request, (offset) => cellOf(table[offset], now));
  }

  private write(request: WriteRequest, now: number): NamedValue[] {
    const slots = this.layout.toWrite(request);
    const values = slots.map((slot) => ({ slot, value: valueWritten(slot, request, slots, now) }));
    for (const { slot, value } of values) {
      const cells = maskOf(slot.point).map((mask, index) => mask & (request.cells[slot.point.start - request.start + index] ?? 0));
      slot.hold({ value, cells, at: now, isReading: slot.held?.isReading ?? false });
    }
    for (const scaled of slots.flatMap((slot) => slot.scaled)) if (!slots.includes(scaled)) scaled.rescale(RESCALED);
    return values.map(({ slot, value }) => [slot.point.name, value]);
  }
}
