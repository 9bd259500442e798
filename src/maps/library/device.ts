import type { LineSettings } from "../../protocol/line";
import type { WordOrder } from "../../protocol/register-data";
import type { PointType, TableName } from "../types";

export type DeviceKind =
  "single-phase meter" | "three-phase meter" | "DC meter" | "solar charge controller" | "temperature and humidity sensor";

/**
 * A read-only point. `start` is the offset on the wire. `sources` has at least two keys of the device's `sources`, with spaces between
 * them. The editor loads every device, so a point is a tuple, which is a third of the size of an object.
 */
export type LibraryPoint = readonly [
  name: string,
  table: TableName,
  start: number,
  dataType: PointType,
  scale: number,
  unit: string,
  sources: string,
];

/** A device that a map can name in place of listing its points. Its id and its points' names are in saved flows, so they never change. */
export interface LibraryDevice {
  readonly id: string;
  /** The vendor and the models. */
  readonly title: string;
  readonly kind: DeviceKind;
  /** What its owner should know, for the manual's table. */
  readonly note?: string;
  /** The settings with which it usually comes. One that no source confirms is absent. They are advice, and are never applied. */
  readonly line: Partial<LineSettings> & { readonly unit?: number };
  /** The most registers in one read, if it is known to have a limit. */
  readonly maxCount?: number;
  /** The least time in ms from its reply to the next request to it. */
  readonly pause?: number;
  /**
   * What it does with a read that has an odd start or count, if it does not serve one. With `model-code` it refuses them too, but
   * answers any read of one register with its model's code, which looks like a value.
   */
  readonly oddReads?: "refused" | "model-code";
  /** The bit pattern that means "no value" in all its points of a type. */
  readonly noValues?: Readonly<Partial<Record<PointType, string>>>;
  readonly order: WordOrder;
  /** The documents and programs that its facts are from. Most are a GitHub repository, a commit and a file. */
  readonly sources: Readonly<Record<string, string>>;
  readonly points: readonly LibraryPoint[];
}
