import { hasCode, UNANSWERED, type ErrorCode } from "../../errors";

/** What users are shown. */
export type ModuleState = "unknown" | "online" | "offline";

/** How a station has done on its line. Times are milliseconds since 1970. A deploy does not end that, so each bus passes it on. */
export class History {
  exchanges = 0;
  timeouts = 0;
  checksumErrors = 0;
  retries = 0;
  /** How often it has gone offline. */
  outages = 0;
  /** When it last went online or offline. */
  since: number | null = null;
  lastError: { readonly code: ErrorCode; readonly at: number } | null = null;
  #state: ModuleState = "unknown";

  /** Each bus finds the state anew. That is no change if it is the one that the previous bus had found. */
  noteState(state: ModuleState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.since = Date.now();
    if (state === "offline") this.outages++;
  }

  /** Only an error that the station has caused is kept, and not one of a setting, a message or the link. */
  noteError(error: unknown): void {
    if (hasCode(error, ...UNANSWERED, "REJECTED", "MODBUS_EXCEPTION", "WATCHDOG_TRIPPED", "MISMATCH"))
      this.lastError = { code: error.code, at: Date.now() };
  }
}

export type Counts = Readonly<Omit<History, "noteState" | "noteError">>;
