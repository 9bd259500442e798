// A Modbus exception names only its unit and function. So after one lost reply, every exception could be the one before's, and
// no resync would end that. But each request has one reply at most, so they can be counted:
//
//   read 300     its reply is lost, and stays pending
//   read 0       a resync read
//   exception    may be the late reply to the first read
//   read 300     the retry
//   exception    two exceptions, and only one request other than a read of 300: so that read has been refused
import { stationKey, type Station } from "../../protocol/address";
import type { Request } from "../../protocol/request";

interface Run {
  readonly functionCode: number | undefined;
  refusals: number;
  /** Every request that one of the refusals could answer. */
  readonly candidates: Request[];
}

const functionOf = ({ reply }: Request): number | undefined => reply.head?.[1];

/** For each unit, the exceptions in a row that could each be a late reply. */
export class RefusalRuns {
  private readonly byStation = new Map<number, Run>();

  /** Counts a refusal that fits `current` and the `pending` requests, and tells whether `current` is now known to be refused. */
  count(current: Request, pending: readonly Request[]): boolean {
    const functionCode = functionOf(current);
    if (functionCode === undefined || current.effect !== "read") return false;
    const key = stationKey(current.station);
    const known = this.byStation.get(key);
    const run = known?.functionCode === functionCode ? known : { functionCode, refusals: 0, candidates: [...pending] };
    this.byStation.set(key, run);
    return ++run.refusals > run.candidates.filter(({ bytes }) => !bytes.equals(current.bytes)).length;
  }

  /** The request's reply stays pending, although a frame fitted it. */
  addCandidate(request: Request): void {
    const run = this.byStation.get(stationKey(request.station));
    if (run?.functionCode === functionOf(request)) run?.candidates.push(request);
  }

  end(station: Station): void {
    if (this.byStation.size > 0) this.byStation.delete(stationKey(station));
  }
}
