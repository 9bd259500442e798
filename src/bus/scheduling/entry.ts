import { stationKey, type Station } from "../../protocol/address";
import type { Job } from "../job";

/** One caller who waits for a job's result. */
export interface Waiter {
  readonly job: Job;
  expiresAt: number;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** One piece of work in the queue, and all who wait for its result. */
export interface Entry {
  readonly job: Job;
  /** Counts up in the order in which entries came. */
  readonly number: number;
  readonly addedAt: number;
  /** A read may not run before the writes up to this number. */
  readonly afterWrite: number;
  waiters: Waiter[];
}

export const keyOf = ({ job }: Pick<Entry, "job">): number | undefined => job.station && stationKey(job.station);
export const isFor = (work: Pick<Entry, "job">, station: Station): boolean => keyOf(work) === stationKey(station);
