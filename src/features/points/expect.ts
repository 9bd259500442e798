// Another kind of device at a unit's address may well answer the same reads and take the same writes, with other meanings. A point with
// `expect` tells them apart. It is read before the unit is used, and again whenever another device may be there (CRCs are left out):
//
//   01 03 00 0B 00 01   01 03 02 01 55   the type register has 341, as expected; values are given
//   01 03 00 00 00 02   no reply         the device is swapped
//   01 03 00 0B 00 01   01 03 02 00 64   100: MISMATCH, with no value and no write until a later check finds 341
import type { Turn } from "../../bus";
import { DconError, tolerate, UNANSWERED } from "../../errors";
import { decodePoint } from "../../maps/decode";
import { overlap } from "../../maps/spans";
import type { Point, PointValue, RegisterMap, Span } from "../../maps/types";
import { recheckAfterMs, type Guard } from "../../modules/guard";
import type { Stamp } from "../../modules/identity";
import type { Module } from "../../modules/module";
import { showStation } from "../../protocol/address";
import { NotServed } from "../../protocol/answers";
import { ORDINARY, type Purpose } from "../../protocol/request";
import { quote, t, type Text } from "../../text";
import { UnreadableCells } from "../unreadable-cells";
import { readCells } from "./read-cells";

/** `undefined` for a point that the unit refuses, and `null` for one with no value. */
type Found = readonly (readonly [point: Point, value: PointValue | null | undefined])[];

function showDifference([point, value]: Found[number]): Text {
  const [name, expected] = [quote(point.name), JSON.stringify(point.expect)];
  if (value === undefined) return t`${name} is refused, and should be ${expected}`;
  return t`${name} is ${value === null ? t`no value` : JSON.stringify(value)}, not ${expected}`;
}

/** The check of one unit against the `expect` points of one map. */
export class ExpectCheck implements Guard {
  mismatch: DconError | undefined;
  hasEverPassed = false;
  /** Only this holds back an off. A unit that refuses the read, or has no value for it, may just be starting. */
  private showsOtherValue = false;
  private last: { readonly stamp: Stamp; readonly goodForMs: number | undefined } | undefined;

  constructor(
    private readonly module: Module,
    private readonly map: RegisterMap,
    readonly points: readonly Point[],
  ) {
    module.part(UnreadableCells).note(map);
  }

  get hasPassed(): boolean {
    return !this.mismatch && this.isGood;
  }

  /** It has matched, however long ago, and nothing has happened since after which another device may be there. */
  get isRecognised(): boolean {
    return !this.mismatch && this.last?.stamp.generation === this.module.identity.generation;
  }

  async require(line: Turn): Promise<void> {
    if (!this.isGood) await this.check(line, ORDINARY);
    if (this.mismatch) throw this.mismatch;
  }

  /**
   * The question is asked once, and the off goes even if there is no answer. A close has little time, so it does not ask a unit that
   * has just missed a frame, unless that is offline, and so may have been swapped.
   */
  async requireModel(line: Turn): Promise<void> {
    const { bus, health } = this.module;
    const isKnown = this.mismatch ? this.isGood : this.isRecognised;
    if (!isKnown && (health.isAnswering || health.state === "offline" || !bus.isClosing))
      await this.check(line, { kind: "optional" }).catch(tolerate(...UNANSWERED, "MODBUS_EXCEPTION"));
    if (this.showsOtherValue) throw this.mismatch;
  }

  expire(): void {
    this.last = undefined;
  }

  noteWrite(cells: Span): void {
    if (this.points.some((point) => overlap(point, cells))) this.expire();
  }

  /** Throws if an ordinary read has found another value, as when a device was swapped between two polls. */
  requireAmong(found: Found): void {
    if (found.every(([point, value]) => value === point.expect)) return;
    this.expire();
    this.note(found);
    throw this.mismatch;
  }

  private get isGood(): boolean {
    return this.last !== undefined && this.module.identity.isFresh(this.last.stamp, this.last.goodForMs);
  }

  /** Each point is read by itself, so that one which is refused hides no other's value. */
  private async check(line: Turn, purpose: Purpose): Promise<void> {
    const { module, map } = this;
    // The stamp is taken first: if a try fails on the way, the first and the last reply may be from different devices.
    const stamp = module.identity.stamp();
    const found: Found[number][] = [];
    for (const point of this.points) {
      const held = await readCells(module, line, map, [point], purpose).catch((error: unknown) =>
        error instanceof NotServed ? undefined : Promise.reject(error),
      );
      found.push([point, held && decodePoint(point, held.get(point) ?? [])]);
    }
    this.note(found);
    this.hasEverPassed ||= !this.mismatch;
    this.last = { stamp, goodForMs: this.mismatch && recheckAfterMs(module.bus.clock.now() - stamp.at) };
  }

  private note(found: Found): void {
    const before = this.mismatch?.message;
    const differing = found.filter(([point, value]) => value !== point.expect);
    const all = differing.length > 0 && differing.map(showDifference).reduce((some, next) => t`${some}; ${next}`);
    const who = showStation(this.module.station);
    const text = all && t`${who} is not the device that its map expects: ${all}. Fit the right device, or correct the map`;
    this.mismatch = text ? new DconError("MISMATCH", text) : undefined;
    this.showsOtherValue = differing.some(([, value]) => value !== undefined && value !== null);
    if (this.mismatch?.message !== before) this.module.emit("checked");
  }
}

/** A module's part. A map that is deployed again is another map, and is checked anew. */
class ChecksByMap {
  private readonly byMap = new WeakMap<RegisterMap, ExpectCheck | undefined>();

  constructor(private readonly module: Module) {}

  of(map: RegisterMap): ExpectCheck | undefined {
    const { module, byMap } = this;
    if (!byMap.has(map)) {
      const points = module.bus.settings.medium.isBroadcast(module.station) ? [] : map.points.filter(({ expect }) => expect !== undefined);
      byMap.set(map, points.length > 0 ? new ExpectCheck(module, map, points) : undefined);
    }
    return byMap.get(map);
  }
}

/** Nothing for a map without `expect` points. */
export const expectCheckOf = (module: Module, map: RegisterMap): ExpectCheck | undefined => module.part(ChecksByMap).of(map);
