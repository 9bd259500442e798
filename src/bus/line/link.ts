// Gateways close connections for three reasons, which call for different answers:
//
//   after a while              it was idle. A new one is made at once, and requests wait for that
//   at once, when asked        the server lacks the unit that was asked. A new one is made at once, but left unused for
//                              100 ms, to see that the server does not close it anyway
//   at once, unasked           it is turning us away. The link is down, and is tried again each second
import { atMost, type Clock, type Timer } from "../../clock";
import { DconError, textOf } from "../../errors";
import { t, type Text } from "../../text";
import { PortInUse, type Connection, type Transport } from "../../transport/transport";

/** Requests wait while the link is `connecting`. They fail at once while it is `down`, when it is retried in the background. */
export type LinkState =
  | { readonly kind: "idle" }
  /** `after` is why the last connection ended: the far end closed it, or it made no sense and we `replaced` it. */
  | { readonly kind: "connecting"; readonly after?: DconError; readonly replaced?: boolean }
  | { readonly kind: "up"; readonly connection: Connection }
  | { readonly kind: "down"; readonly error: DconError };

export interface LinkEvents {
  data(chunk: Buffer): void;
  changed(state: LinkState): void;
  /** Whether a request is waiting for its reply. */
  isAsking?(): boolean;
  /** How long a new connection must be left unused. */
  settleMs?(): number;
}

const RETRY_MS = 1000;
/** While another program holds the port, the pause between two tries doubles up to this. */
const LONGEST_RETRY_MS = 60_000;
/** A connection that is closed sooner than this was closed at once. */
export const SHORTEST_USEFUL_MS = 100;
/** A port whose driver hangs in an open is closed when that returns, but is not waited for. */
const LONGEST_STOP_MS = 600;

const isInUse = (state: LinkState): boolean => state.kind === "down" && state.error instanceof PortInUse;

function sleepUnlessAborted(clock: Clock, delayMs: number, signal: AbortSignal): Promise<void> {
  return atMost(clock, delayMs, new Promise((resolve) => signal.addEventListener("abort", resolve)));
}

/** Keeps one connection open for as long as it is wanted. */
export class Link {
  state: LinkState = { kind: "idle" };
  /** Opens and closes run one after another: a port closed in mid-open would stay open. */
  private steps: Promise<void> = Promise.resolve();
  private openedAt = -Infinity;
  private replacedAt = -Infinity;
  private attempt: AbortController | undefined;
  private retry: Timer | undefined;
  private retryMs = RETRY_MS;

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
    private readonly events: LinkEvents,
  ) {}

  start(): void {
    if (this.state.kind === "idle") this.reconnect();
  }

  /** Replaces the connection, if there is one, while requests wait. */
  reconnect(): void {
    this.enter({ kind: "connecting" });
    this.open();
  }

  /** Drops a connection that makes no sense any more. If the last one went that way just now, the link is down. */
  replace(error: DconError): void {
    const now = this.clock.now();
    if (now - this.replacedAt < RETRY_MS) return this.enter({ kind: "down", error });
    this.replacedAt = now;
    this.enter({ kind: "connecting", after: error, replaced: true });
    this.open();
  }

  stop(): Promise<void> {
    if (this.state.kind !== "idle") this.enter({ kind: "idle" });
    return atMost(this.clock, LONGEST_STOP_MS, this.steps);
  }

  private enter(state: LinkState): void {
    const previous = this.state;
    this.state = state;
    this.retry?.cancel();
    if (state.kind !== "up") {
      this.attempt?.abort();
      this.attempt = undefined;
    }
    if (previous.kind === "up") this.steps = this.steps.then(() => previous.connection.close());
    this.retryMs = isInUse(state) && isInUse(previous) ? Math.min(2 * this.retryMs, LONGEST_RETRY_MS) : RETRY_MS;
    if (state.kind === "down") this.retry = this.clock.after(this.retryMs, () => this.open());
    if (state.kind !== "down" || previous.kind !== "down") this.events.changed(state);
  }

  private lost(reason: Text): void {
    const error = new DconError("NOT_CONNECTED", t`Lost ${this.transport.name}: ${reason}. Reconnecting; check the cable and the power`);
    const atOnce = this.clock.now() - this.openedAt < SHORTEST_USEFUL_MS;
    const isWorthRetry = this.transport.failsSilently && this.state.kind === "up" && (!atOnce || this.events.isAsking?.());
    if (!isWorthRetry) return this.enter({ kind: "down", error });
    this.enter({ kind: "connecting", after: error });
    this.open(atOnce ? SHORTEST_USEFUL_MS : 0);
  }

  private open(leastSettleMs = 0): void {
    const { signal } = (this.attempt = new AbortController());
    this.steps = this.steps.then(async () => {
      try {
        if (!signal.aborted) await this.connect(signal, leastSettleMs);
      } catch (cause) {
        const error = cause instanceof DconError ? cause : new DconError("NOT_CONNECTED", textOf(cause));
        if (!signal.aborted) this.enter({ kind: "down", error });
      }
    });
  }

  private async connect(signal: AbortSignal, leastSettleMs: number): Promise<void> {
    const connection = await this.transport.open({
      data: (chunk) => (signal.aborted ? undefined : this.events.data(chunk)),
      lost: (reason) => (signal.aborted ? undefined : this.lost(reason)),
      wanted: () => this.state.kind !== "idle",
      abandoned: signal,
    });
    this.openedAt = this.clock.now();
    const settleMs = Math.max(leastSettleMs, this.events.settleMs?.() ?? 0);
    if (settleMs > 0 && !signal.aborted) await sleepUnlessAborted(this.clock, settleMs, signal);
    if (signal.aborted) await connection.close();
    else this.enter({ kind: "up", connection });
  }
}
