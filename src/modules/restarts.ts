import type { Owner } from "../bus";
import { dialectOf } from "../dialects/capabilities";
import { hasCode, UNANSWERED } from "../errors";
import { isNotNow, isRefusal } from "../protocol/request";
import type { Module } from "./module";
import type { ModuleTurn } from "./turn";

export interface RestartListener {
  restarted(): void;
  /** The flag was read, and so cleared, but its reply was lost. */
  doubt(): void;
}

/** Some sister models lack the flag. One that has never answered it is asked this many times. */
const MOST_MISSES = 3;

export type ResetFlag = "restarted" | "steady" | "lost" | "absent";

/** Reading the reset flag clears it, so it is read here for everyone. */
export class Restarts {
  /** How often listeners have been told anything. */
  notices = 0;
  readonly listeners = new Set<RestartListener>();
  private readonly told = new WeakMap<Owner, number>();
  private missesLeft = MOST_MISSES;
  private missedIn: object | undefined;

  constructor(private readonly module: Module) {}

  get count(): number {
    return this.module.restarts;
  }

  doubt(): void {
    this.notices++;
    for (const listener of this.listeners) listener.doubt();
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
  async overhear(asked: Promise<string>, flagIn: (reply: string) => unknown): Promise<string> {
    const reply = await asked.catch((error: unknown) => this.missed(error));
    const restarted = flagIn(reply);
    if (typeof restarted === "boolean") this.learn(restarted);
    else this.doubt();
    return reply;
  }

  /** As `read`, for those who can do without. */
  async check(turn: ModuleTurn): Promise<ResetFlag> {
    const { knowledge } = turn.module;
    if (this.missedIn !== knowledge) this.missesLeft = Math.max(this.missesLeft, MOST_MISSES);
    if (!dialectOf(turn.model).resetFlag || this.missesLeft <= 0) return "absent";
    try {
      return (await this.read(turn)) ? "restarted" : "steady";
    } catch (error) {
      if (!hasCode(error, ...UNANSWERED, "REJECTED", "MODBUS_EXCEPTION")) throw error;
      if (isNotNow(error)) return "lost";
      this.missedIn = knowledge;
      this.missesLeft--;
      return isRefusal(error) ? "absent" : "lost";
    }
  }

  /** Whether there has been a restart since `owner` last asked, whoever read the flag. */
  isNewsTo(owner: Owner): boolean {
    const news = this.count > (this.told.get(owner) ?? 0);
    this.told.set(owner, this.count);
    return news;
  }

  private get exchanges(): number {
    return this.module.bus.health.find(this.module.station)?.statistics.exchanges ?? 0;
  }

  private missed(error: unknown): never {
    if (!isRefusal(error) || isNotNow(error)) this.doubt();
    throw error;
  }

  private learn(restarted: boolean): boolean {
    this.missesLeft = Infinity;
    if (!restarted) return false;
    this.module.restarts++;
    this.notices++;
    for (const listener of this.listeners) listener.restarted();
    return true;
  }
}
