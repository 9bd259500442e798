// What the serve node and the gateway node share: their units on a server, and what their statuses say of that.
import type { Timer } from "../../../src/clock";
import { DconError } from "../../../src/errors";
import type { Server } from "../../../src/server/server";
import type { Client, Unit } from "../../../src/server/units";
import { excerpt, t, type Text } from "../../../src/text";
import { SHORT, type Obstacle } from "./status";

export interface ServingEvents {
  /** What the status should say may have changed. */
  show(): void;
  /** Masters can no longer reach a unit. It is told once for each such fault. */
  raise(error: DconError): void;
}

interface Fault extends Obstacle {
  readonly error: DconError;
}

/** Clients may connect and write thousands of times a second. */
const THROTTLE_MS = 250;

function showClients(clients: number | undefined): Text {
  if (clients === undefined) return t`listening`;
  return clients === 1 ? t`1 client` : t`${clients} clients`;
}

/** One node's units on its server. */
export class Serving {
  private readonly offers: { readonly number: number; readonly withdraw: () => void }[] = [];
  private lastWrite: { readonly what: () => string; readonly client: Client } | undefined;
  private raised: string | undefined;
  private timer: Timer | undefined;
  private shownAt = -Infinity;
  private isStopped = false;

  constructor(
    private readonly server: Server,
    private readonly events: ServingEvents,
  ) {
    server.on("changed", this.showSoon);
    this.showSoon();
  }

  get isConnecting(): boolean {
    return this.server.state.kind === "connecting";
  }

  /** Why masters cannot reach a unit, if so. */
  get fault(): Fault | undefined {
    const { state } = this.server;
    const contested = this.offers.find(({ number }) => this.server.isContested(number))?.number;
    if (contested !== undefined) {
      const text = t`Unit ${contested} is offered twice on this server, so it is not served. Give one of the two another number`;
      return { code: "BAD_CONFIG", summary: t`unit ${contested} is offered twice`, error: new DconError("BAD_CONFIG", text) };
    }
    if (state.kind !== "down") return undefined;
    const { error } = state;
    return { code: error.code, summary: error.code === "NOT_CONNECTED" ? t`cannot open the port` : SHORT[error.code], error };
  }

  /** The number of clients, and the last write. */
  get summary(): Text {
    const clients = showClients(this.server.clients);
    const { lastWrite } = this;
    return lastWrite ? t`${clients}; ${excerpt(lastWrite.what())} from ${lastWrite.client.name}` : clients;
  }

  offer(number: number, unit: Unit): void {
    this.offers.push({ number, withdraw: this.server.offer(number, unit) });
  }

  noteWrite(what: () => string, client: Client): void {
    this.lastWrite = { what, client };
    this.showSoon();
  }

  /** Never at once: in a deploy, Catch and Status nodes join the flow only after all its nodes have been made. */
  readonly showSoon = (): void => {
    const { clock } = this.server;
    if (!this.isStopped) this.timer ??= clock.after(this.shownAt + THROTTLE_MS - clock.now(), () => this.show());
  };

  stop(): void {
    this.isStopped = true;
    this.timer?.cancel();
    this.server.off("changed", this.showSoon);
    for (const { withdraw } of this.offers.splice(0)) withdraw();
  }

  private show(): void {
    this.timer = undefined;
    // The port opens moments after the start, and that should show at once.
    if (!this.isConnecting) this.shownAt = this.server.clock.now();
    const error = this.fault?.error;
    if (error && error.message !== this.raised) this.events.raise(error);
    this.raised = error?.message;
    this.events.show();
  }
}
