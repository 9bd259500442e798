// A poll that was queued on every tick would pile up on a slow line, and give ever older values. So each has one pending at most:
//
//     0 ms   polls A and B are due together, and share an exchange if they want the same
//   100 ms   their tick comes while A is still pending, so only B is asked again
//   130 ms   A ends, late, and is asked again at once
import type { Clock, Timer } from "../../clock";
import type { PollCost } from "../metrics/poll-cost";

interface Poll {
  /** Must not reject. */
  readonly run: () => Promise<void>;
  readonly cost: PollCost | undefined;
  pending: boolean;
  dueAt: number;
}

/** All polls of one interval. They tick together, so that those which want the same reading share one exchange. */
interface Group {
  readonly intervalMs: number;
  readonly startedAt: number;
  readonly polls: Set<Poll>;
  timer?: Timer;
}

/** Runs polls on time. */
export class Poller {
  private readonly groups = new Map<number, Group>();

  constructor(
    private readonly clock: Clock,
    /** Told of every finished poll, and whether it took so long that it missed its next tick. */
    private readonly finished: (late: boolean) => void,
  ) {}

  /** Whether a poll is under way. */
  get isPolling(): boolean {
    return [...this.groups.values()].some(({ polls }) => [...polls].some(({ pending }) => pending));
  }

  /** Polls now and then every `intervalMs`, until the returned function is called. */
  add(intervalMs: number, run: Poll["run"], cost?: PollCost): () => void {
    const group = this.groups.get(intervalMs) ?? { intervalMs, startedAt: this.clock.now(), polls: new Set() };
    this.groups.set(intervalMs, group);
    const poll: Poll = { run, cost, pending: false, dueAt: 0 };
    group.polls.add(poll);
    this.start(group, poll);
    return () => {
      group.polls.delete(poll);
      if (group.polls.size > 0 || this.groups.get(intervalMs) !== group) return;
      group.timer?.cancel();
      this.groups.delete(intervalMs);
    };
  }

  private start(group: Group, poll: Poll): void {
    const { intervalMs, startedAt } = group;
    poll.pending = true;
    // Without the small addition, a rounding error could choose the tick that has just fired.
    poll.dueAt = startedAt + (Math.floor((this.clock.now() - startedAt) / intervalMs + 1e-6) + 1) * intervalMs;
    const askedAt = this.clock.now();
    void poll.run().then(() => {
      poll.pending = false;
      if (!group.polls.has(poll)) return;
      const now = this.clock.now();
      poll.cost?.finish(now);
      this.finished(now - askedAt > intervalMs);
      // A poll that fails on the spot goes through the timer even when due, or it could keep the thread to itself.
      if (poll.dueAt <= now && now - askedAt >= intervalMs) this.start(group, poll);
      else this.arm(group, poll.dueAt);
    });
  }

  private arm(group: Group, dueAt: number): void {
    group.timer ??= this.clock.after(dueAt - this.clock.now(), () => {
      group.timer = undefined;
      const now = this.clock.now() + 1e-6;
      let nextAt = Infinity;
      for (const poll of group.polls) {
        if (poll.pending) continue;
        if (poll.dueAt <= now) this.start(group, poll);
        else nextAt = Math.min(nextAt, poll.dueAt);
      }
      if (nextAt < Infinity) this.arm(group, nextAt);
    });
  }
}
