// A latch catches a pulse that is too short for a poll, but an event that comes between a read and a clear is lost. So a poll clears
// only when it has found something, and hands that to the nodes (see latch-watch.ts) before the clear is sent:
//
//   $01L1   !000000    nothing is latched, so no clear is sent
//   $01L1   !000100    input 0 is latched
//   $01C    no reply   the poll fails, but the event is kept, and the next poll reports it
import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import type { Level } from "../../dialects/readings";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";
import { t } from "../../text";
import { channelMask, selectChannels, type Channel } from "../channels";
import { LatchWatches, type LatchWatch } from "./latch-watch";
import { readDigital } from "./read";

export interface Latched {
  readonly channel: number;
  readonly latched: boolean;
  /** The latch has been cleared in the module, so this is the only time that the event is reported. */
  readonly consumed: boolean;
}

function check(module: Module, model: Model, level: Level, channel: Channel): number[] {
  if (!has(model, "pulse-inputs")) capability(module, model, "latches");
  if (level === "low") capability(module, model, "latches", t`low latches`);
  return selectChannels(module, model, "inputs", channel);
}

function report(handle: Handle, watch: LatchWatch, channels: number[], held: number): Latched[] {
  handle.requireCaller();
  const { unseen } = watch;
  const asked = channels.reduce((mask, channel) => mask | (1 << channel), 0);
  watch.unseen &= ~asked;
  watch.seen = (watch.seen | asked) & held;
  return channels.map((channel) => ({
    channel,
    latched: ((held | unseen) & (1 << channel)) !== 0,
    consumed: (unseen & (1 << channel)) !== 0,
  }));
}

export async function readLatches(handle: Handle, watch: LatchWatch, channel: Channel): Promise<Got<Latched[]>> {
  const checked = (model: Model): number[] => check(handle.module, model, watch.level, channel);
  const known = handle.knownModel;
  const { model, value } =
    known && has(known, "pulse-inputs")
      ? { ...(await readDigital(handle, checked)), value: 0 }
      : await handle.read({ key: `latch ${watch.level}`, check: checked, work: (turn) => turn.use("latches").read(turn, watch.level) });
  return { model, value: report(handle, watch, checked(model), value) };
}

/** Reads the latches of one level, and clears all latches if `isDue` says so for that mask. Gives the mask that is still latched. */
async function takeLatched(turn: ModuleTurn, level: Level, isDue: (held: number) => boolean, taker?: LatchWatch): Promise<number> {
  const latches = turn.use("latches");
  const watches = turn.module.part(LatchWatches);
  const other: Level = level === "high" ? "low" : "high";
  await turn.verify();
  const held = await latches.read(turn, level);
  if (!isDue(held)) return held;
  if (watches.isWatched(other)) watches.cleared(other, await latches.read(turn, other));
  // The events go to the watches before the clear is sent, so that they survive if the clear works and its acknowledgement is lost.
  if (taker) taker.seen = 0;
  watches.cleared(level, held);
  await latches.clear(turn);
  return 0;
}

/** Gives what was latched. Unless `always`, it clears only if one of the asked channels was. Polls that wait together share the work. */
export async function clearLatches(handle: Handle, watch: LatchWatch, channel: Channel, always: boolean): Promise<Got<Latched[]>> {
  const { module } = handle;
  const { level } = watch;
  const checked = (model: Model): number[] => {
    const channels = check(module, model, level, channel);
    capability(module, model, "latches", t`command to clear its pulse inputs`);
    return channels;
  };
  const wants = channelMask(channel);
  if (handle.caller.urgency === "poll" && !always) {
    const work = (turn: ModuleTurn, all: number): Promise<number> => takeLatched(turn, level, (held) => (held & all) !== 0);
    const { model, value } = await handle.read({ key: `take latch ${level}`, wants, check: checked, work });
    return { model, value: report(handle, watch, checked(model), value) };
  }
  return handle.run("write", (model) => {
    const channels = checked(model);
    const isDue = (held: number): boolean => always || (held & wants) !== 0;
    return async (turn) => report(handle, watch, channels, await takeLatched(turn, level, isDue, watch));
  });
}
