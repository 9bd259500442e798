import { stationKey, type Station } from "../../protocol/address";
import type { Request } from "../../protocol/request";

interface Run {
  readonly code: number | undefined;
  refusals: number;
  /** Every sending that one of them could answer. */
  readonly suspects: Request[];
}

const functionOf = ({ head }: Request): number | undefined => head?.[1];

/**
 * A Modbus exception names only its unit and function. So after a lost reply, a refused read and its refused fences each
 * pass for the one before, and no fence ends that. But every sending has one reply at most: once a unit has given more
 * refusals than other requests can account for, the read itself has been refused.
 */
export class RefusalRuns {
  private readonly byStation = new Map<number, Run>();

  /** Counts a refusal that fits `current` and the `owed` requests, and tells whether `current` is now known to be refused. */
  count(current: Request, owed: readonly Request[]): boolean {
    const code = functionOf(current);
    if (code === undefined || current.effect !== "read") return false;
    const key = stationKey(current.station);
    const known = this.byStation.get(key);
    const run = known?.code === code ? known : { code, refusals: 0, suspects: [...owed] };
    this.byStation.set(key, run);
    return ++run.refusals > run.suspects.filter(({ bytes }) => !bytes.equals(current.bytes)).length;
  }

  /** The request is owed, although a frame fitted it. */
  suspect(request: Request): void {
    const run = this.byStation.get(stationKey(request.station));
    if (run?.code === functionOf(request)) run?.suspects.push(request);
  }

  end(station: Station): void {
    if (this.byStation.size > 0) this.byStation.delete(stationKey(station));
  }
}
