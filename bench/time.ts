const ORIGIN_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** No child process outlives this, whatever becomes of the benchmark. */
export const LIFETIME_MS = 15 * 60_000;

/** The system's monotonic clock, so that times from different processes can be compared. */
export const nowMs = (): number => ORIGIN_MS + performance.now();

export interface Spread {
  readonly count: number;
  readonly min: number;
  readonly median: number;
  readonly p99: number;
  readonly max: number;
}

/** Of no values, every figure but the count is NaN. */
export function spreadOf(values: readonly number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const at = (share: number): number => sorted[Math.min(Math.floor(share * sorted.length), sorted.length - 1)] ?? NaN;
  return { count: sorted.length, min: at(0), median: at(0.5), p99: at(0.99), max: at(1) };
}
