// One served point: its value, its registers, and until when they hold.
import { decodePower, isInvalid } from "../../maps/decode";
import { encodePoint } from "../../maps/encode";
import { valueOfText } from "../../maps/texts";
import type { Point, PointValue } from "../../maps/types";
import { parseNumber, type Field } from "../../values";
import type { StandIn } from "./stand-in";

/** What a point has been given. It is plain data, so that it can be handed to the node's successor in a deploy. */
export interface Held {
  /** `null` for no value. */
  readonly value: PointValue | null;
  /** Absent if it has no value, or none that fits at its exponent. */
  readonly cells: readonly number[] | undefined;
  readonly at: number;
  /** The flow's last value for it was a device's reading. A master's write leaves that as it is: the next reading confirms it or not. */
  readonly isReading: boolean;
}

const isNoValue = (given: unknown): boolean => given === null || given === undefined || Number.isNaN(given);

export class Slot {
  standIn: StandIn | undefined;
  /** The slot of its exponent, and those whose exponent it is. */
  exponent: Slot | undefined;
  readonly scaled: Slot[] = [];
  private current: Held | undefined;
  private staleAt = Infinity;

  constructor(
    readonly point: Point,
    /** 0 for never. */
    private readonly staleAfterMs: number,
  ) {}

  /** Absent until it is first set. */
  get held(): Held | undefined {
    return this.current;
  }

  /** The power of ten that it holds as an exponent, or `null` for none. */
  get power(): number | null {
    const { point, current } = this;
    return point.kind === "number" && current?.cells ? decodePower(point, current.cells, point.start) : null;
  }

  /** Nothing while it has no value to serve. */
  cellsAt(now: number): readonly number[] | undefined {
    return now < this.staleAt && (!this.exponent || now < this.exponent.staleAt) ? this.current?.cells : undefined;
  }

  hold(held: Held): void {
    this.current = held;
    const goesStale = this.staleAfterMs > 0 && (!this.point.writable || held.isReading);
    this.staleAt = goesStale ? held.at + this.staleAfterMs : Infinity;
  }

  /** Takes a value from the flow. One that does not fit leaves the point without a value, and is thrown. */
  set(given: unknown, field: Field, at: number, isReading: boolean): void {
    const { point } = this;
    this.hold({ value: null, cells: undefined, at, isReading });
    if (isNoValue(given)) return;
    const value = point.kind === "number" && typeof given === "boolean" ? Number(given) : valueOfText(point, given, field);
    const power = this.exponent ? this.exponent.power : 0;
    if (power === null) return this.hold({ value: parseNumber(value, field), cells: undefined, at, isReading });
    const { cells, written } = encodePoint(point, value, field, power);
    // With an exponent the value is kept unrounded, as it may be encoded again at a finer one.
    if (!isInvalid(point, written)) this.hold({ value: this.exponent ? parseNumber(value, field) : written, cells, at, isReading });
  }

  /** Its exponent has changed, so the same value needs other registers. One that no longer fits is not served. */
  rescale(field: Field): void {
    const { current } = this;
    if (!current || current.value === null) return;
    try {
      this.set(current.value, field, current.at, current.isReading);
    } catch {
      this.hold({ ...current, cells: undefined });
    }
  }
}
