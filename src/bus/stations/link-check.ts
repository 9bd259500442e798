// A TCP connection can fail with no sign: it may be half open, or the server may stay one reply behind on it. Both look like
// dead modules, and only a new connection helps:
//
//   id 7   read          no reply
//   id 8   read          brings the reply to id 7, which is late, and not its own
//   ...                  six frames in a row fail, and nothing shows the connection to work
//   id 13  probe         to each station that had been answering, since any one answer would clear the connection
//                        none answers, so the connection is replaced
import type { Clock } from "../../clock";
import type { BusyModules } from "./busy";
import type { StationRecord } from "./station";
import type { Stations } from "./stations";

export interface LinkCheckActions {
  /** Settles when the probe is over, whatever came of it. */
  probe(record: StationRecord): Promise<void>;
  reconnect(): void;
}

/** Twice what takes one module offline, so that a gateway has had time to report that it is only waiting. */
const FAILURES_TO_CHECK = 6;
const RECONNECT_SPACING_MS = 10_000;

/** Replaces a connection on which no request gets its own reply any more. */
export class LinkCheck {
  private failuresInARow = 0;
  private isChecking = false;
  private reconnectedAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly stations: Stations,
    private readonly busy: BusyModules,
    private readonly actions: LinkCheckActions,
  ) {}

  noteInStep(): void {
    this.failuresInARow = 0;
  }

  noteFailure(): void {
    this.failuresInARow++;
    const now = this.clock.now();
    // A module that is restarting cannot be asked, and may be the only one that would answer.
    const canCheck = !this.isChecking && now - this.reconnectedAt >= RECONNECT_SPACING_MS && !this.busy.isRestarting(now);
    if (this.isSuspect && canCheck) void this.check();
  }

  private get isSuspect(): boolean {
    return this.failuresInARow >= FAILURES_TO_CHECK;
  }

  private async check(): Promise<void> {
    this.isChecking = true;
    for (const record of this.stations.asked) if (this.isSuspect && !record.isSilent) await this.actions.probe(record);
    this.isChecking = false;
    if (!this.isSuspect) return;
    this.failuresInARow = 0;
    this.reconnectedAt = this.clock.now();
    this.actions.reconnect();
  }
}
