import type { Clock } from "../../clock";
import { isAnswer, type Request } from "../../protocol/request";
import type { BusyModules } from "../stations/busy";
import type { Failure } from "../line/exchange";
import type { Health } from "../stations/health";
import type { LineAccess } from "../job";
import type { SlowModule, LateReplies, OwedReply } from "../line/late-replies";
import { LEAST_BRIEF_MS, type Sender } from "./sender";
import type { BusSettings } from "../settings";

/**
 * - `clear`: the request may go.
 * - `unfenced`: a late reply could pass for its own, and its unit answers no fence that would rule that out.
 * - A failure: what its fence met.
 */
export type Clearance = "clear" | "unfenced" | Failure;

const MOST_FENCES = 4;
/** A unit that has never answered a fence is sent no other for this long. */
const FENCE_SPACING_MS = 60_000;
/** How long an unanswered Modbus request is remembered. A gateway can stall for long; a serial port cannot. */
const MEMORY = { long: { leastMs: 30_000, timeouts: 20 }, serial: { leastMs: 3000, timeouts: 10 } };

/** Makes sure, before a request goes out, that its reply can be told from a late one. */
export class Resync {
  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly lateReplies: LateReplies,
    private readonly busy: BusyModules,
    private readonly health: Health,
    private readonly sender: Sender,
    private readonly linkCanStall: boolean,
  ) {}

  /** How long a request to a unit without fences is remembered, if the unit answers others meanwhile. */
  get unfencedMemoryMs(): number {
    if (this.settings.medium.numbersReplies) return 0;
    return this.spanMs(this.linkCanStall ? "long" : "serial");
  }

  /** Whether sending a read to a unit without fences would only waste its value, as the reply would go to another request. */
  holdsBack(request: Request): boolean {
    const lookalike = this.lateReplies.otherLookalike(request);
    // In the end one is sent all the same, for only a reply can show that the port has not stalled.
    return lookalike !== undefined && (this.linkCanStall || this.clock.now() - lookalike.sentAt < this.unfencedMemoryMs);
  }

  isClear(request: Request): boolean {
    return !this.needsFence(request) && !this.lateReplies.slowModuleBefore(request, this.clock.now());
  }

  /** With `atOnce`, other modules' late replies are not waited for: the caller deals with a reply that may be one of them. */
  async clear(request: Request, access: LineAccess, atOnce: boolean): Promise<Clearance> {
    for (let fences = 0; ;) {
      await access.giveWay(this.sender.isRisky(request));
      if (this.needsFence(request)) {
        if (this.skipsFences(request)) return "unfenced";
        const failure = fences++ < MOST_FENCES ? await this.fence(request, access) : ({ kind: "ambiguous" } as const);
        if (failure && !this.skipsFences(request)) return failure;
        continue;
      }
      const slow = atOnce ? undefined : this.lateReplies.slowModuleBefore(request, this.clock.now());
      if (!slow) return "clear";
      await this.waitOutSlowModule(slow, access);
      fences = 0;
    }
  }

  /** Sends one read whose reply identifies itself, to the module behind `request`. */
  async fence(request: Request, access: LineAccess): Promise<Failure | undefined> {
    const fence = this.lateReplies.fenceFor(request);
    if (!fence) return { kind: "ambiguous" };
    // A reply that may be an earlier fence's does its work too. The module's own, if it is still to come, follows at once.
    const afterTentativeMs = (): number => this.sender.usualMs(fence) ?? LEAST_BRIEF_MS;
    const outcome = await this.sender.send({ ...fence, search: request.search }, access, { afterTentativeMs });
    return isAnswer(outcome) || outcome.kind === "ambiguous" ? undefined : outcome;
  }

  private spanMs(memory: keyof typeof MEMORY): number {
    return Math.max(MEMORY[memory].leastMs, MEMORY[memory].timeouts * this.settings.timeoutMs);
  }

  /** The short memory is only for a unit that gives no other way to be sure, and has been heard since. */
  private readonly memoryMs = ({ request, sentAt }: OwedReply): number => {
    const heardSince = (this.health.find(request.station)?.heardAt ?? -Infinity) > sentAt;
    return heardSince && this.health.mayIgnoreFences(request) ? this.unfencedMemoryMs : this.spanMs("long");
  };

  private needsFence(request: Request): boolean {
    const now = this.clock.now();
    this.lateReplies.forgetModbus(now, this.memoryMs);
    // An anonymous request that goes unanswered holds up its like on every module. A fence holds up nothing.
    const mayBeGone = request.signature === undefined && (this.health.find(request.station)?.misses ?? 0) > 0;
    return mayBeGone || this.lateReplies.needsFence(request, now);
  }

  private skipsFences(request: Request): boolean {
    const missedAt = this.health.find(request.station)?.fenceMissedAt ?? -Infinity;
    return this.health.mayIgnoreFences(request) && this.clock.now() - missedAt < FENCE_SPACING_MS;
  }

  /** A module answers in order, so a fence to a slow one flushes it out at once. One that ignores that too is given its time. */
  private async waitOutSlowModule({ request, slowUntil, asked }: SlowModule, access: LineAccess): Promise<void> {
    const silent = this.health.isSilent(request.station);
    const busy = this.busy.isBusy(request.station, this.clock.now());
    if (asked || silent || busy) return access.pause(slowUntil - this.clock.now(), silent);
    await (access.giveWay(true) ?? this.fence({ ...request, search: undefined }, access));
  }
}
