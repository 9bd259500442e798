import type { Owner } from "../bus/job";
import { has } from "../catalog/lookup";
import { hasCode } from "../errors";
import type { Command } from "../protocol/dcon-request";
import { hex } from "../protocol/address";
import { t } from "../text";
import type { Module } from "./module";
import { requireFeature, type Got, type Handle } from "./handle";
import type { ModuleTurn } from "./turn";

export interface RestartListener {
  restarted(): void;
  /** The flag was read, and so cleared, but its reply was lost. */
  doubt(): void;
}

const READ_RESET_FLAG: Command<boolean> = {
  text: "$5",
  what: t`read the reset flag`,
  effect: "once",
  parse(reply, address) {
    const [, from, flag] = /^[!>] ?([0-9A-F]{2}) ?([01])$/.exec(reply) ?? [];
    return from === hex(address) ? flag === "1" : undefined;
  },
  describe: (restarted) => (restarted ? t`restarted since last asked` : t`no restart since last asked`),
};

/** Some sister models lack `$AA5`. One that has never answered it is asked this many times. */
const MOST_MISSES = 3;

export type ResetFlag = "restarted" | "steady" | "lost" | "absent";

/** Reading `$AA5` clears it, so it is read here for everyone. */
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
    return this.learn(await turn.dcon(READ_RESET_FLAG).catch((error: unknown) => this.missed(error)));
  }

  /** Follows a `$AA5` that was sent as a raw command. */
  async overhear(asked: Promise<string>, address: number): Promise<string> {
    const reply = await asked.catch((error: unknown) => this.missed(error));
    const restarted = READ_RESET_FLAG.parse(reply, address);
    if (typeof restarted === "boolean") this.learn(restarted);
    else this.doubt();
    return reply;
  }

  /** As `read`, for those who can do without. */
  async check(turn: ModuleTurn): Promise<ResetFlag> {
    const { knowledge } = turn.module;
    if (this.missedIn !== knowledge) this.missesLeft = Math.max(this.missesLeft, MOST_MISSES);
    if (!has(turn.model, "reset-status") || this.missesLeft <= 0) return "absent";
    try {
      return (await this.read(turn)) ? "restarted" : "steady";
    } catch (error) {
      if (!hasCode(error, "TIMEOUT", "CHECKSUM", "BAD_REPLY", "REJECTED")) throw error;
      this.missedIn = knowledge;
      this.missesLeft--;
      return error.code === "REJECTED" ? "absent" : "lost";
    }
  }

  /** Whether there has been a restart since `owner` last asked, whoever read the flag. */
  isNewsTo(owner: Owner): boolean {
    const news = this.count > (this.told.get(owner) ?? 0);
    this.told.set(owner, this.count);
    return news;
  }

  private missed(error: unknown): never {
    if (!hasCode(error, "REJECTED")) this.doubt();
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

export function readResetStatus(handle: Handle): Promise<Got<boolean>> {
  const { module, caller } = handle;
  return handle.run("read", (model) => {
    requireFeature(module, model, t`reset flag`, "reset-status");
    return async (turn) => {
      await module.part(Restarts).read(turn);
      return module.part(Restarts).isNewsTo(caller.owner);
    };
  });
}
