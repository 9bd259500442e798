import { sleep, type Clock } from "../clock";
import type { Broadcast, Request } from "../protocol/request";
import { worse, type Failure, type Outcome } from "./exchange";
import { failureError } from "./failures";
import type { Health } from "./health";
import type { BusSettings } from "./settings";
import type { Wire } from "./wire";

/** A broadcast that must go out on time, even between the exchanges of someone else's turn. */
export interface Beacon {
  /** The broadcast, if it cannot wait `busyMs` longer. The caller then sends it. */
  take(busyMs: number): Broadcast | undefined;
  /** Throws if the request alone could keep the line for too long. */
  admit(request: Request<unknown>): void;
}

const MOST_FENCES = 4;
const MOST_SECOND_CHANCES = 2;
const LEAST_MODBUS_MEMORY_MS = 30_000;

/** Gets a request answered: resynchronises first if need be, and repeats what is safe to repeat. */
export class Asker {
  beacon: Beacon | undefined;

  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly wire: Wire,
    private readonly health: Health,
  ) {}

  async ask<T>(request: Request<T>, check: () => void): Promise<T> {
    this.beacon?.admit(request);
    let tries = request.search || this.health.stateOf(request.station) === "offline" ? 1 : 1 + this.settings.retries;
    let secondChances = MOST_SECOND_CHANCES;
    let failure: Failure = { kind: "silence" };
    let sent = false;
    while (tries > 0 && !(sent && request.effect === "once")) {
      const blocked = this.blocks(request) ? await this.resynchronise(request, check) : undefined;
      // A module that cannot be heard may still hear, so a change goes out at least once. The ledger guards its reply.
      const sending: boolean = !blocked || (request.effect !== "read" && !sent && tries === 1);
      const outcome: Outcome<T> = blocked && !sending ? blocked : await this.exchange(request, check);
      if (outcome.kind === "value") return outcome.value;
      if (outcome.kind === "refusal") throw outcome.error;
      sent ||= sending;
      failure = worse(failure, outcome);
      if (outcome.kind !== "ambiguous" || secondChances-- === 0) tries--;
    }
    if (!request.search) this.health.review(request.station);
    throw failureError(request, failure, this.settings);
  }

  /** One read that shows whether the module behind `request` is there. */
  async probe(request: Request<unknown>, check: () => void): Promise<void> {
    const probe = request.harmless && !this.blocks(request) ? request : request.fences()[0];
    if (probe) await this.exchange(probe, check, request);
    this.health.review(request.station);
  }

  async sendBeacon(busyMs: number): Promise<void> {
    const broadcast = this.beacon?.take(busyMs);
    if (broadcast) await this.wire.broadcast(broadcast);
  }

  private blocks(request: Request<unknown>): boolean {
    this.wire.ledger.forgetModbusBefore(this.clock.now() - Math.max(LEAST_MODBUS_MEMORY_MS, 20 * this.settings.timeoutMs));
    return this.wire.ledger.blocks(request);
  }

  private async resynchronise(request: Request<unknown>, check: () => void): Promise<Failure | undefined> {
    await this.outwaitLaggards(request, check);
    for (let count = 0; count < MOST_FENCES && this.blocks(request); count++) {
      const fence = this.wire.ledger.fenceFor(request);
      if (!fence) break;
      const outcome = await this.exchange({ ...fence, search: request.search }, check, request);
      if (outcome.kind !== "value" && outcome.kind !== "refusal" && outcome.kind !== "ambiguous") return outcome;
    }
    return this.blocks(request) ? { kind: "ambiguous" } : undefined;
  }

  /** A module answers in order, so a fence to a slow one flushes it out at once. One that ignores that too is given its time. */
  private async outwaitLaggards(request: Request<unknown>, check: () => void): Promise<void> {
    for (let laggard; (laggard = this.wire.ledger.laggardBefore(request, this.clock.now())); check()) {
      const fence = laggard.asked ? undefined : this.wire.ledger.fenceFor(laggard.request);
      if (fence) {
        await this.exchange(fence, check, laggard.request);
      } else {
        const waitMs = Math.min(laggard.slowUntil - this.clock.now(), this.settings.timeoutMs);
        await this.sendBeacon(waitMs);
        await sleep(this.clock, waitMs);
      }
    }
  }

  private async exchange<T>(request: Request<T>, check: () => void, onBehalfOf: Request<unknown> = request): Promise<Outcome<T>> {
    const { pacing } = this.wire;
    if (this.beacon) await this.sendBeacon(pacing.worstCaseMs(pacing.waitMs(request), pacing.timeoutMs(request)));
    const outcome = await this.wire.exchange(request, check);
    if (!request.search) this.health.record(onBehalfOf, outcome, this.wire.sentAt, this.clock.now());
    return outcome;
  }
}
