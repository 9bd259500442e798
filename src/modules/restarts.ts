// A module tells of a restart through a flag that clears when it is read. Counters, watchdogs and flows all need to know, and
// whoever read the flag first would hide the restart from the others. So it is read here, for everyone:
//
//   $015   !011       a restart; all listeners are told
//   $015   no reply   the flag is cleared, but nobody knows what it said; all listeners are told that they cannot be sure
import type { Owner } from "../bus";
import { dialectOf } from "../dialects/capabilities";
import { hasCode, UNANSWERED } from "../errors";
import { isNotNow, isRefusal } from "../protocol/answers";
import { mayServeMore } from "./identity";
import type { Module } from "./module";
import type { ModuleTurn } from "./turn";

export interface RestartListener {
  restarted(): void;
  /** A restart or a clear may have gone unseen, for instance because the flag was read and its reply was lost. */
  markUnsure(): void;
}

/** Some sister models lack the flag. One that has never answered it is asked this many times. */
const MOST_MISSES = 3;

export type ResetFlag = "restarted" | "steady" | "lost" | "absent";

/** One module's restarts. */
export class Restarts {
  /** How often it has said that it had restarted. */
  count = 0;
  /** How often listeners have been told anything. */
  notices = 0;
  readonly listeners = new Set<RestartListener>();
  private readonly told = new WeakMap<Owner, number>();
  private missesLeft = MOST_MISSES;

  constructor(private readonly module: Module) {
    module.on("invalidated", (reason) => {
      if (mayServeMore(reason)) this.missesLeft = Math.max(this.missesLeft, MOST_MISSES);
    });
  }

  markUnsure(): void {
    this.notices++;
    for (const listener of this.listeners) listener.markUnsure();
  }

  async read(turn: ModuleTurn): Promise<boolean> {
    await turn.verify();
    const readFlag = turn.use("resetFlag");
    const exchangesBefore = this.exchanges;
    const restarted = await readFlag(turn).catch((error: unknown) => {
      // A deploy can end a poll just before this frame. The flag is then still there for the next one to read.
      if (hasCode(error, "CLOSED") && this.exchanges === exchangesBefore) throw error;
      return this.missed(error);
    });
    return this.learn(restarted);
  }

  /** Follows a read of the flag that was sent as a raw command. */
  async followRawRead(asked: Promise<string>, flagIn: (reply: string) => unknown): Promise<string> {
    const reply = await asked.catch((error: unknown) => this.missed(error));
    const restarted = flagIn(reply);
    if (typeof restarted === "boolean") this.learn(restarted);
    else this.markUnsure();
    return reply;
  }

  /** As `read`, but a module that lacks the flag, or does not give it now, is no error. */
  async check(turn: ModuleTurn): Promise<ResetFlag> {
    if (!dialectOf(turn.model).resetFlag || this.missesLeft <= 0) return "absent";
    try {
      return (await this.read(turn)) ? "restarted" : "steady";
    } catch (error) {
      if (!hasCode(error, ...UNANSWERED, "REJECTED", "MODBUS_EXCEPTION")) throw error;
      if (isNotNow(error)) return "lost";
      this.missesLeft--;
      return isRefusal(error) ? "absent" : "lost";
    }
  }

  /** Whether there has been a restart since `owner` last asked, whoever read the flag. */
  hasRestartedFor(owner: Owner): boolean {
    const hasRestarted = this.count > (this.told.get(owner) ?? 0);
    this.told.set(owner, this.count);
    return hasRestarted;
  }

  private get exchanges(): number {
    return this.module.health.statistics.exchanges;
  }

  private missed(error: unknown): never {
    if (!isRefusal(error) || isNotNow(error)) this.markUnsure();
    throw error;
  }

  private learn(restarted: boolean): boolean {
    this.missesLeft = Infinity;
    if (!restarted) return false;
    this.count++;
    this.module.identity.invalidate("restart");
    this.notices++;
    for (const listener of this.listeners) listener.restarted();
    return true;
  }
}
