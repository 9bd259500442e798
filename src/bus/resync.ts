import type { Clock } from "../clock";
import { isAnswer, type Request } from "../protocol/request";
import type { Failure } from "./exchange";
import type { Health } from "./health";
import type { Hold } from "./job";
import type { Laggard, Ledger, Owed } from "./ledger";
import { LEAST_BRIEF_MS, type Sender } from "./sender";
import type { BusSettings } from "./settings";

/**
 * - `clear`: the request may go.
 * - `unfenced`: a late reply could pass for its own, and its unit answers no fence that would rule that out.
 * - A failure: what its fence met.
 */
export type Way = "clear" | "unfenced" | Failure;

const MOST_FENCES = 4;
/** A unit that has never answered a fence is spared another for this long. */
const FENCE_SPACING_MS = 60_000;
/** How long an unanswered Modbus request is remembered. A gateway can stall for long; a serial port cannot. */
const MEMORY = { long: { leastMs: 30_000, timeouts: 20 }, serial: { leastMs: 3000, timeouts: 10 } };

/** Makes sure, before a request goes out, that its reply can be told from a late one. */
export class Resync {
  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly ledger: Ledger,
    private readonly health: Health,
    private readonly sender: Sender,
    private readonly linkCanStall: boolean,
  ) {}

  /** How long a request to a unit without fences is remembered, if the unit answers others meanwhile. */
  get unfencedMemoryMs(): number {
    return this.spanMs(this.linkCanStall ? "long" : "serial");
  }

  /** Whether sending a read to a unit without fences would only waste its value, as the reply would go to another request. */
  holdsBack(request: Request<unknown>): boolean {
    const rival = this.ledger.otherRival(request);
    // In the end one is sent all the same, for only a reply can show that the port has not stalled.
    return rival !== undefined && (this.linkCanStall || this.clock.now() - rival.sentAt < this.unfencedMemoryMs);
  }

  isClear(request: Request<unknown>): boolean {
    return !this.needsFence(request) && !this.ledger.laggardBefore(request, this.clock.now());
  }

  /** With `atOnce`, other modules' late replies are not waited for: the caller deals with a reply that may be one of them. */
  async clear(request: Request<unknown>, hold: Hold, atOnce: boolean): Promise<Way> {
    for (let fences = 0; ;) {
      await hold.giveWay(this.sender.isRisky(request));
      if (this.needsFence(request)) {
        if (this.sparesFences(request)) return "unfenced";
        const failure = fences++ < MOST_FENCES ? await this.fence(request, hold) : ({ kind: "ambiguous" } as const);
        if (failure && !this.sparesFences(request)) return failure;
        continue;
      }
      const laggard = atOnce ? undefined : this.ledger.laggardBefore(request, this.clock.now());
      if (!laggard) return "clear";
      await this.outwait(laggard, hold);
      fences = 0;
    }
  }

  /** Sends one read whose reply identifies itself, to the module behind `request`. */
  async fence(request: Request<unknown>, hold: Hold): Promise<Failure | undefined> {
    const fence = this.ledger.fenceFor(request);
    if (!fence) return { kind: "ambiguous" };
    // A reply that may be an earlier fence's does its work too. The module's own, if it is still to come, follows at once.
    const afterTentativeMs = (): number => this.sender.usualMs(fence) ?? LEAST_BRIEF_MS;
    const outcome = await this.sender.send({ ...fence, search: request.search }, hold, { afterTentativeMs });
    return isAnswer(outcome) || outcome.kind === "ambiguous" ? undefined : outcome;
  }

  private spanMs(memory: keyof typeof MEMORY): number {
    return Math.max(MEMORY[memory].leastMs, MEMORY[memory].timeouts * this.settings.timeoutMs);
  }

  /** The short memory is only for a unit that gives no other way to be sure, and has been heard since. */
  private readonly memoryMs = ({ request, sentAt }: Owed): number => {
    const heardSince = (this.health.find(request.station)?.heardAt ?? -Infinity) > sentAt;
    return heardSince && this.health.mayIgnoreFences(request) ? this.unfencedMemoryMs : this.spanMs("long");
  };

  private needsFence(request: Request<unknown>): boolean {
    const now = this.clock.now();
    this.ledger.forgetModbus(now, this.memoryMs);
    // An anonymous request that goes unanswered holds up its like on every module. A fence holds up nothing.
    const mayBeGone = request.signature === undefined && (this.health.find(request.station)?.misses ?? 0) > 0;
    return mayBeGone || this.ledger.needsFence(request, now);
  }

  private sparesFences(request: Request<unknown>): boolean {
    const missedAt = this.health.find(request.station)?.fenceMissedAt ?? -Infinity;
    return this.health.mayIgnoreFences(request) && this.clock.now() - missedAt < FENCE_SPACING_MS;
  }

  /** A module answers in order, so a fence to a slow one flushes it out at once. One that ignores that too is given its time. */
  private async outwait({ request, slowUntil, asked }: Laggard, hold: Hold): Promise<void> {
    const silent = this.health.isSilent(request.station);
    if (asked || silent) return hold.pause(slowUntil - this.clock.now(), silent);
    await (hold.giveWay(true) ?? this.fence({ ...request, search: undefined }, hold));
  }
}
