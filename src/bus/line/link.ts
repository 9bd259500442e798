import { atMost, type Clock, type Timer } from "../../clock";
import { DconError, textOf } from "../../errors";
import { t, type Text } from "../../text";
import { PortInUse, type Connection, type Transport } from "../../transport/transport";

/** Requests wait while `connecting`, and fail at once while `down`, when it is retried in the background. */
export type LinkState =
  | { readonly kind: "idle" }
  /** With `after`, the far end has closed the last connection, as gateways do with an idle one, or we have `replaced` it. */
  | { readonly kind: "connecting"; readonly after?: DconError; readonly replaced?: boolean }
  | { readonly kind: "up"; readonly connection: Connection }
  | { readonly kind: "down"; readonly error: DconError };

export interface LinkEvents {
  data(chunk: Buffer): void;
  changed(state: LinkState): void;
}

const RETRY_MS = 1000;
/** While another program holds the port, the pause between two tries doubles up to this. */
const LONGEST_RETRY_MS = 60_000;
/** A gateway that closes a connection sooner is turning us away, and is not tried again at once. */
export const SHORTEST_USEFUL_MS = 100;
/** A port whose driver hangs in an open is closed when that returns, but is not waited for. */
const LONGEST_STOP_MS = 600;

const isInUse = (state: LinkState): boolean => state.kind === "down" && state.error instanceof PortInUse;

/** Keeps one connection open for as long as it is wanted. */
export class Link {
  state: LinkState = { kind: "idle" };
  /** Opens and closes run one after another: a port closed in mid-open would stay open. */
  private steps: Promise<void> = Promise.resolve();
  private upSince = -Infinity;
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
  reconnect(after?: DconError): void {
    this.enter({ kind: "connecting", after });
    this.open();
  }

  /** Drops a connection that makes no sense any more. If the last one went that way just now, the next is not tried at once. */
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
    if (state.kind === "up") this.upSince = this.clock.now();
    else {
      this.attempt?.abort();
      this.attempt = undefined;
    }
    if (previous.kind === "up") this.steps = this.steps.then(() => previous.connection.close());
    this.retryMs = isInUse(state) && isInUse(previous) ? Math.min(2 * this.retryMs, LONGEST_RETRY_MS) : RETRY_MS;
    if (state.kind === "down") this.retry = this.clock.after(this.retryMs, () => this.open());
    if (state.kind !== "down" || previous.kind !== "down") this.events.changed(state);
  }

  private open(): void {
    const attempt = (this.attempt = new AbortController());
    const current = (): boolean => this.attempt === attempt;
    const data = (chunk: Buffer): void => (current() ? this.events.data(chunk) : undefined);
    const wanted = (): boolean => this.state.kind !== "idle";
    const lost = (reason: Text): void => {
      const error = new DconError("NOT_CONNECTED", t`Lost ${this.transport.name}: ${reason}. Reconnecting; check the cable and the power`);
      if (!current()) return;
      const wasUseful = this.state.kind === "up" && this.clock.now() - this.upSince >= SHORTEST_USEFUL_MS;
      if (this.transport.failsSilently && wasUseful) this.reconnect(error);
      else this.enter({ kind: "down", error });
    };
    this.steps = this.steps.then(async () => {
      try {
        const connection = current() ? await this.transport.open({ data, lost, wanted, abandoned: attempt.signal }) : undefined;
        if (connection && current()) this.enter({ kind: "up", connection });
        else await connection?.close();
      } catch (error) {
        if (current())
          this.enter({ kind: "down", error: error instanceof DconError ? error : new DconError("NOT_CONNECTED", textOf(error)) });
      }
    });
  }
}
