import type { Handle } from "../modules/handle";
import type { Signal } from "./signals";

export interface Reading {
  readonly value: boolean | number | string | null;
  readonly quality: string;
}

export interface Readings {
  /** The same array for as long as nothing in it changes. */
  readonly signals: readonly Signal[];
  /** The model, for those who look at the device. */
  readonly title: string | undefined;
  readonly byLabel: ReadonlyMap<string, Reading>;
}

/** Reads and writes a device by the labels of its signals. */
export interface Source {
  /** Absent while only the device can tell. */
  readonly signals: readonly Signal[] | undefined;
  read(handle: Handle): Promise<Readings>;
  /** Gives the value as it was written, which may be rounded. */
  write(handle: Handle, label: string, value: unknown): Promise<unknown>;
}
