import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import { hasCode } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { Restarts } from "../../modules/restarts";
import type { ModuleTurn } from "../../modules/turn";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import type { Count, Tally } from "./tally";

/** The tallies that follow one module's counters. */
export class Tallies {
  readonly all = new Set<Tally>();
  clears = 0;
  private replacements = 0;
  /** By node: how many clears and restarts, and how many replacements, there had been when it stopped following. */
  private readonly leftAt = new Map<string, { readonly upsets: number; readonly replacements: number }>();

  constructor(private readonly module: Module) {}

  /** A tally that was stopped or still loading when a clear or a restart came must not take the lower count for a rollover. */
  follow(tally: Tally, nodeId: string): () => void {
    const restarts = this.module.part(Restarts);
    const upsets = (): number => this.clears + restarts.notices;
    const left = this.leftAt.get(nodeId) ?? { upsets: 0, replacements: 0 };
    if (upsets() !== left.upsets) tally.doubt();
    if (this.replacements !== left.replacements) tally.replaced();
    this.all.add(tally);
    restarts.listeners.add(tally);
    return () => {
      this.all.delete(tally);
      restarts.listeners.delete(tally);
      this.leftAt.set(nodeId, { upsets: upsets(), replacements: this.replacements });
    };
  }

  /** Another module has been given this address. */
  replaced(): void {
    this.replacements++;
    for (const tally of this.all) tally.replaced();
  }
}

/** Each count has the time of its own reply, as a retry of one channel delays all that follow it. */
interface TimedCount {
  readonly count: number;
  readonly at: number;
}

type Counts = ReadonlyMap<number, TimedCount>;

function sampleOf(counts: Counts, channel: number): TimedCount {
  const sample = counts.get(channel);
  if (!sample) throw new Error(`Counter ${channel} was not read`);
  return sample;
}

/** The flag is read after the counts: if it shows no restart, none came before them either. Otherwise they are read again. */
async function readCounts(turn: ModuleTurn, wants: number): Promise<Counts> {
  const { module, model } = turn;
  const counters = turn.use("counters");
  await turn.verify();
  const readAll = async (): Promise<Counts> => {
    const byChannel = new Map<number, TimedCount>();
    for (const channel of channelsIn(module, model, "inputs", wants)) {
      const count = await counters.read(turn, channel);
      byChannel.set(channel, { count, at: turn.now });
    }
    return byChannel;
  };
  const first = await readAll();
  const flag = await module.part(Restarts).check(turn);
  const counts = flag === "steady" || flag === "absent" ? first : await readAll();
  for (const tally of module.part(Tallies).all) {
    for (const [channel, { count, at }] of counts) tally.observe(channel, count, at, flag);
  }
  return counts;
}

function check(module: Module, model: Model, channel: Channel): number[] {
  capability(module, model, "counters");
  return selectChannels(module, model, "inputs", channel);
}

/** Without a tally, the module's own count is all there is. */
export async function readCounters(handle: Handle, channel: Channel, tally?: Tally): Promise<Got<Count[]>> {
  const checked = (model: Model): number[] => check(handle.module, model, channel);
  const { model, value } = await handle.read({ key: "counters", wants: channelMask(channel), check: checked, work: readCounts });
  handle.requireCaller();
  const report = (each: number, { count, at }: TimedCount): Count =>
    tally?.report(each, count, at) ?? { channel: each, count, total: count, delta: 0, rate: null };
  return { model, value: checked(model).map((each) => report(each, sampleOf(value, each))) };
}

/** Has `send` clear a counter that has just been read, and tells every tally. */
async function clearKnown<T>(turn: ModuleTurn, channel: number, send: () => Promise<T>): Promise<T> {
  const tallies = turn.module.part(Tallies);
  try {
    const result = await send().finally(() => tallies.clears++);
    for (const tally of tallies.all) tally.cleared(channel);
    return result;
  } catch (error) {
    if (hasCode(error, "REJECTED")) throw error;
    for (const tally of tallies.all) tally.doubt(channel);
    // Only until the new count has passed the old one can it show whether the clear happened.
    await readCounts(turn, 1 << channel).catch(() => undefined);
    throw error;
  }
}

/** For a clear that `send` puts into words itself. */
export async function readThenClear<T>(turn: ModuleTurn, channel: number, send: () => Promise<T>): Promise<T> {
  await readCounts(turn, 1 << channel);
  return clearKnown(turn, channel, send);
}

/** Gives each count as it was just before its clear. One channel at a time, since pulses between a read and its clear are lost. */
export function clearCounters(handle: Handle, channel: Channel, tally: Tally): Promise<Got<Count[]>> {
  return handle.run("write", (model) => {
    const channels = check(handle.module, model, channel);
    return async (turn) => {
      const readings: [channel: number, count: number, at: number][] = [];
      for (const each of channels) {
        const { count, at } = sampleOf(await readCounts(turn, 1 << each), each);
        tally.begin(each, count);
        readings.push([each, count, at]);
        await clearKnown(turn, each, () => turn.use("counters").clear(turn, each));
      }
      handle.requireCaller();
      return readings.map((reading) => tally.report(...reading));
    };
  });
}
