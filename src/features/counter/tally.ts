// A module's counter rolls over, and starts again at a restart or a clear. A flow needs a total that only ever gains real pulses. So
// each count is compared with the one before it:
//
//   #010   !0165530   the first count: the total starts at 65530
//   #010   !0100004   lower, and the reset flag shows no restart, so it has rolled over: 10 pulses, total 65540
//   #010   !0100002   lower, and a restart cannot be ruled out: only the 2 sure pulses are added, total 65542
import type { CounterSpan } from "../../dialects/readings";
import type { ResetFlag, RestartListener } from "../../modules/restarts";

/** One channel's running total, as it is stored between runs. */
export interface TallyState {
  total: number;
  /** The module's own count when `total` was last brought up to date. */
  count: number;
  /** The total when it was last sent to the flow. The next delta counts from here. */
  reported: number;
  /** The module may have restarted or been cleared since `count` was read, so a lower count is not taken for a rollover. */
  doubt: boolean;
  /**
   * `count` is not this module's: it is from the line named here, or (`true`) from a module that has left the address. The next count
   * then adds nothing to the total.
   */
  foreign?: string | true;
  /** The reset flag was not read along with `count`. It may still be set for a restart from before that count. */
  flagUnread?: true;
}

/** The total that a user wants a channel to have, and the module's count at that moment. */
export interface NewTotal {
  readonly channel: number;
  readonly total: number;
  readonly count: number;
}

export interface Count {
  readonly channel: number;
  readonly count: number;
  readonly total: number;
  readonly delta: number;
  /** Pulses per second. `null` where pulses came over an unknown time, as in the first reading after a restart of Node-RED. */
  readonly rate: number | null;
}

/** What is known of a 32-bit counter, which has no reset flag. */
export interface WideCounter extends CounterSpan {
  /** The module's overflow flag, which is read only when the count has dropped. */
  readonly overflowed: boolean;
  /** Contact with the module was interrupted since the last count, so it may have restarted. */
  readonly interrupted: boolean;
}

const MODULUS = 0x10000;
/** For modules with no reset flag: the most pulses a second that they can count, with a margin. */
const FASTEST_HZ = 100;

/**
 * The most pulses that a rollover is believed to stand for. `elapsedMs` is absent at the first reading of a run. The limit is lower
 * then, since the counter may have been cleared while Node-RED was stopped.
 */
function mostPulses(flag: ResetFlag, elapsedMs: number | undefined): number {
  if (flag === "absent") return Math.min((FASTEST_HZ * (elapsedMs ?? 0)) / 1000 + FASTEST_HZ, MODULUS / 2);
  return elapsedMs === undefined ? MODULUS / 2 : MODULUS;
}

/** A lower count is a rollover only if a restart is ruled out: by the reset flag, or without one by the time that has passed. */
function pulsesSince(last: TallyState, count: number, flag: ResetFlag, elapsedMs: number | undefined): number {
  // The last count was a 32-bit counter's, so this is another module.
  if (last.count >= MODULUS) return count;
  const pulses = (count - last.count + MODULUS) % MODULUS;
  const rolledOver = !last.doubt && pulses <= mostPulses(flag, elapsedMs);
  return count >= last.count || rolledOver ? pulses : count;
}

/**
 * The pulses since the last count of a 32-bit counter. Where several answers are possible it gives the lowest, so that a jump to the
 * preset is never counted as pulses.
 */
function widePulsesSince(last: TallyState, count: number, { preset, maximum, overflowed, interrupted }: WideCounter): number {
  const sincePreset = count >= preset ? count - preset : count;
  if (count < last.count) return sincePreset + (overflowed && !last.doubt ? Math.max(0, maximum - last.count + 1) : 0);
  const mayHaveJumped = (last.doubt || interrupted) && last.count < preset && count >= preset;
  return mayHaveJumped ? sincePreset : count - last.count;
}

/** One node's totals for one module. It hears of every reading, clear and restart, whichever node causes it. */
export class Tally implements RestartListener {
  private readonly observedAt = new Map<number, number>();
  private readonly reportedAt = new Map<number, number>();
  /** The channels whose latest count came with an answer from the reset flag, whether or not they have a total yet. */
  private readonly flagRead = new Set<number>();

  constructor(
    /** By channel. Changed in place. */
    private readonly states: Record<number, TallyState>,
    private readonly changed: () => void,
    /** Called in place of `changed` for a change that no later reading of the module could make up for. */
    private readonly rebased: () => void = changed,
  ) {}

  /** The reset flag was found set. A count that was stored without the flag may be from after that restart, so it is only marked unsure. */
  restarted(): void {
    for (const [channel, state] of Object.entries(this.states)) {
      if (state.flagUnread) this.markUnsure(Number(channel));
      else this.cleared(Number(channel));
    }
  }

  markUnsure(channel?: number): void {
    for (const [each, state] of Object.entries(this.states)) if (channel === undefined || channel === Number(each)) state.doubt = true;
    this.changed();
  }

  /** Another module may be at this address now. The totals go on from whatever it has counted by its first reading. */
  replaced(): void {
    const states = Object.values(this.states).filter((state) => state.foreign !== true);
    for (const state of states) state.foreign = true;
    if (states.length > 0) this.rebased();
  }

  /** The step to a new total is not pulses, so `reported` moves with it and the next delta stays what it would have been. */
  setTotals(totals: readonly NewTotal[]): void {
    for (const { channel, total, count } of totals) {
      const state = this.begin(channel, count);
      Object.assign(state, { total, count, reported: total - (state.total - state.reported), doubt: false });
      delete state.foreign;
      this.noteFlag(channel, state);
    }
    if (totals.length > 0) this.rebased();
  }

  cleared(channel: number, preset = 0): void {
    const state = this.states[channel];
    if (!state || state.foreign) return;
    Object.assign(state, { count: preset, doubt: false });
    this.changed();
  }

  isDrop(channel: number, count: number): boolean {
    const state = this.states[channel];
    return state !== undefined && !state.foreign && count < state.count;
  }

  observe(channel: number, count: number, now: number, flag: ResetFlag, wide?: WideCounter): void {
    const state = this.states[channel];
    if (flag === "steady" || flag === "restarted") this.flagRead.add(channel);
    else this.flagRead.delete(channel);
    if (state && this.noteFlag(channel, state)) this.changed();
    const lastAt = this.observedAt.get(channel);
    this.observedAt.set(channel, now);
    if (state?.foreign) {
      delete state.foreign;
      Object.assign(state, { count, doubt: false });
      return this.changed();
    }
    if (!state || (state.count === count && !state.doubt)) return;
    const pulses = wide
      ? widePulsesSince(state, count, wide)
      : pulsesSince(state, count, flag, lastAt === undefined ? undefined : now - lastAt);
    Object.assign(state, { total: state.total + pulses, count, doubt: false });
    this.changed();
  }

  /** A total starts at the first count that is read. */
  begin(channel: number, count: number): TallyState {
    const known = this.states[channel];
    if (known) return known;
    const state = (this.states[channel] = { total: count, count, reported: count, doubt: false });
    this.noteFlag(channel, state);
    this.changed();
    return state;
  }

  /** Gives the total, delta and rate for a count that has just been observed, and starts the next delta from here. */
  report(channel: number, count: number, now: number): Count {
    const state = this.begin(channel, count);
    const delta = state.total - state.reported;
    const elapsedMs = now - (this.reportedAt.get(channel) ?? now);
    state.reported = state.total;
    this.reportedAt.set(channel, now);
    if (delta !== 0) this.changed();
    const rate = delta === 0 ? 0 : elapsedMs > 0 ? Number(((delta * 1000) / elapsedMs).toPrecision(6)) : null;
    return { channel, count, total: state.total, delta, rate };
  }

  /** Brings `flagUnread` up to date, and gives whether that changed it. */
  private noteFlag(channel: number, state: TallyState): boolean {
    const before = state.flagUnread;
    if (this.flagRead.has(channel)) delete state.flagUnread;
    else state.flagUnread = true;
    return state.flagUnread !== before;
  }
}
