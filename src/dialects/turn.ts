import type { Model } from "../catalog/types";
import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import type { Configuration } from "../protocol/dcon";
import type { Command } from "../protocol/dcon-request";
import type { Call } from "../protocol/modbus-request";
import { t, type Text } from "../text";

/** All that a dialect gets: one turn with one module of a known model. */
export interface DialectTurn {
  readonly station: Station;
  readonly model: Model;
  /** How an error about the module begins. */
  readonly subject: Text;
  readonly checksum: boolean;
  /** Another sender on the line writes outputs, so an acknowledgement without an address may be the reply to that sender's write. */
  readonly otherWriterHeard: boolean;
  /** How long an exchange of `bytes` bytes, request and reply together, occupies the line. */
  exchangeMs(bytes: number): number;
  dcon<T>(command: Command<T>): Promise<T>;
  /** A call that only `switchesOff` outputs is sent even if the unit's name, once confirmed, cannot be read again. */
  modbus<T>(call: Call<T>, switchesOff?: boolean): Promise<T>;
  /** Gives the reply to `$AA2`, from the cache if that is no older than `maxAgeMs` and nothing has failed since. */
  configuration(maxAgeMs?: number): Promise<Configuration>;
}

export type AtStation = Pick<DialectTurn, "station">;

export function subjectOf({ station }: AtStation, model: Model): Text {
  return t`${showStation(station)}, model ${model.title},`;
}

export function notKeptError({ subject }: DialectTurn, setting: string): DconError {
  return new DconError("BAD_REPLY", t`${subject} did not keep ${setting}. Check the model, then try again`);
}
