// A count that has dropped may have rolled over, or the module may have restarted or been cleared. Mistaking one for the other adds
// thousands of pulses to a total. So each read of the counts is followed by a read of the reset flag, and every total is told of both:
//
//   #010   !0100012   the last count was 500
//   $015   !011       the module has restarted, perhaps only after that reply
//   #010   !0100012   so the count is read again, and the totals gain 12
import { counterKind } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import type { CounterSpan } from "../../dialects/readings";
import { subjectOf } from "../../dialects/turn";
import { DconError, hasCode, tolerate } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { Restarts } from "../../modules/restarts";
import type { ModuleTurn } from "../../modules/turn";
import { t } from "../../text";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import { Tallies } from "./tallies";
import type { Count, Tally, WideCounter } from "./tally";

/** Each count has the time of its own reply, as a retry of one channel delays all that follow it. */
interface TimedCount {
  readonly count: number;
  readonly at: number;
}

type Counts = ReadonlyMap<number, TimedCount>;

export interface Frequency {
  readonly channel: number;
  readonly hertz: number;
}

export function countOf(counts: Counts, channel: number): TimedCount {
  const count = counts.get(channel);
  if (!count) throw new Error(`Counter ${channel} was not read`);
  return count;
}

/**
 * Gives each counter's preset and maximum (none for 16-bit counters). It verifies the model first, since a counter's commands mean
 * something else to other kinds of module.
 */
async function spansOf(turn: ModuleTurn): Promise<readonly CounterSpan[] | "frequency"> {
  const { readSpans } = turn.use("counters");
  await turn.verify();
  return readSpans ? turn.remembered(readSpans) : [];
}

async function readEach(turn: ModuleTurn, wants: number): Promise<Counts> {
  const counters = turn.use("counters");
  const channels = channelsIn(turn.module, turn.model, counterKind(turn.model), wants);
  const together = await counters.readTogether?.(turn, channels);
  const byChannel = new Map<number, TimedCount>();
  for (const [index, channel] of channels.entries()) {
    byChannel.set(channel, { count: together?.[index] ?? (await counters.read(turn, channel)), at: turn.now });
  }
  return byChannel;
}

/**
 * Gathers what a total must know of a 32-bit counter. Only the overflow flag tells a wrapped count from one that a restart has reset.
 * So if that question goes unanswered, this throws, and the totals wait for the next read.
 */
async function examine(turn: ModuleTurn, channel: number, count: number, span: CounterSpan): Promise<WideCounter> {
  const tallies = turn.module.part(Tallies);
  const dropped = [...tallies.all].some((tally) => tally.isDrop(channel, count));
  const overflowed = dropped && (await turn.use("counters").hasOverflowed?.(turn, channel).catch(tolerate("REJECTED")));
  return { ...span, overflowed: overflowed === true, interrupted: tallies.wasInterrupted(channel) };
}

/**
 * Reads the counts in the mask `wants`, and passes them to every tally. The reset flag is read after the counts: if it shows no
 * restart, none came before them either. Otherwise the counts are read again.
 */
export async function readCounts(turn: ModuleTurn, wants: number): Promise<{ counts: Counts; inHertz: boolean }> {
  const { module } = turn;
  const tallies = module.part(Tallies);
  const { generation } = module.identity;
  await spansOf(turn);
  const first = await readEach(turn, wants);
  const flag = await module.part(Restarts).check(turn);
  // The mode is checked again, since a frequency must never be added to a total. This comes from the cache unless a frame has failed.
  const spans = await spansOf(turn);
  const trusted = turn.use("counters").readSpans ? generation === module.identity.generation : flag === "steady" || flag === "absent";
  const counts = trusted ? first : await readEach(turn, wants);
  if (spans === "frequency") {
    tallies.replaced();
    return { counts, inHertz: true };
  }
  for (const [channel, { count, at }] of counts) {
    const span = spans[channel];
    const wide = span && (await examine(turn, channel, count, span));
    for (const tally of tallies.all) tally.observe(channel, count, at, flag, wide);
  }
  return { counts, inHertz: false };
}

export function checkCounters(module: Module, model: Model, channel: Channel): number[] {
  capability(module, model, "counters");
  return selectChannels(module, model, counterKind(model), channel);
}

export function notCountingError(module: Module, model: Model): DconError {
  const advice = t`Set the value to count to get the frequency, or set the module's type to 50`;
  return new DconError(
    "UNSUPPORTED",
    t`${subjectOf(module, model)} measures frequency, so it has no total or delta, and nothing to clear. ${advice}`,
  );
}

/** Reads the counters. Without a `tally`, each total is just the module's own count. */
export async function readCounters(handle: Handle, channel: Channel, tally?: Tally): Promise<Got<(Count | Frequency)[]>> {
  const checked = (model: Model): number[] => checkCounters(handle.module, model, channel);
  const { model, value } = await handle.read({ key: "counters", wants: channelMask(channel), check: checked, work: readCounts });
  handle.requireCaller();
  const report = (each: number, { count, at }: TimedCount): Count | Frequency => {
    if (value.inHertz) return { channel: each, hertz: count };
    return tally?.report(each, count, at) ?? { channel: each, count, total: count, delta: 0, rate: null };
  };
  return { model, value: checked(model).map((each) => report(each, countOf(value.counts, each))) };
}

/** Reads the counts for display only. No total is updated, and the reset flag, which reading would clear, is left for the totals. */
export async function glanceAtCounts(handle: Handle, channel: Channel): Promise<number[]> {
  const checked = (model: Model): number[] => checkCounters(handle.module, model, channel);
  const work = (turn: ModuleTurn, wants: number): Promise<Counts> => turn.verify().then(() => readEach(turn, wants));
  const { model, value } = await handle.read({ key: "counts", wants: channelMask(channel), check: checked, work });
  return checked(model).map((each) => countOf(value, each).count);
}

/** Has `send` clear a counter that has just been read, and tells every tally. */
async function clearKnown<T>(turn: ModuleTurn, channel: number, preset: number | undefined, send: () => Promise<T>): Promise<T> {
  const tallies = turn.module.part(Tallies);
  try {
    const result = await tallies.clearing(send);
    for (const tally of tallies.all) tally.cleared(channel, preset);
    return result;
  } catch (error) {
    if (hasCode(error, "REJECTED")) throw error;
    for (const tally of tallies.all) tally.markUnsure(channel);
    // The clear may or may not have happened. A count shows which only until it has grown past the old one, so it is read at once.
    await readCounts(turn, 1 << channel).catch(() => undefined);
    throw error;
  }
}

/** Reads a counter into the totals, and then has `send` clear it. This is for a clear that a user sends as a raw command. */
export async function readThenClear<T>(turn: ModuleTurn, channel: number, send: () => Promise<T>): Promise<T> {
  const spans = await spansOf(turn);
  if (spans === "frequency") return send();
  await readCounts(turn, 1 << channel);
  return clearKnown(turn, channel, spans[channel]?.preset, send);
}

/** Gives each count as it was just before its clear. One channel at a time, since pulses between a read and its clear are lost. */
export function clearCounters(handle: Handle, channel: Channel, tally: Tally): Promise<Got<Count[]>> {
  return handle.run("write", (model) => {
    const channels = checkCounters(handle.module, model, channel);
    return async (turn) => {
      const readings: [channel: number, count: number, at: number][] = [];
      for (const each of channels) {
        const spans = await spansOf(turn);
        if (spans === "frequency") throw notCountingError(handle.module, model);
        const { count, at } = countOf((await readCounts(turn, 1 << each)).counts, each);
        tally.begin(each, count);
        readings.push([each, count, at]);
        await clearKnown(turn, each, spans[each]?.preset, () => turn.use("counters").clear(turn, each));
      }
      handle.requireCaller();
      return readings.map((reading) => tally.report(...reading));
    };
  });
}
