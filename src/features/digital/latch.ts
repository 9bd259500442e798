import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import type { Level } from "../../dialects/readings";
import type { Got, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { t } from "../../text";
import { channelMask, selectChannels, type Channel } from "../channels";
import { LatchWatches, type LatchWatch } from "./latch-watch";
import { readDigital } from "./read";

export interface Latched {
  readonly channel: number;
  readonly latched: boolean;
  /** The module no longer holds it, so this is the only time it is told. */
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

/** Gives what was latched. Unless `always`, it clears only if one of the asked channels was. */
export function clearLatches(handle: Handle, watch: LatchWatch, channel: Channel, always: boolean): Promise<Got<Latched[]>> {
  const { module } = handle;
  const watches = module.part(LatchWatches);
  const other: Level = watch.level === "high" ? "low" : "high";
  return handle.run("write", (model) => {
    const channels = check(module, model, watch.level, channel);
    const latches = capability(module, model, "latches", t`command to clear its pulse inputs`);
    return async (turn) => {
      await turn.verify();
      const held = await latches.read(turn, watch.level);
      if (!always && (held & channelMask(channel)) === 0) return report(handle, watch, channels, held);
      if (watches.isWatched(other)) watches.cleared(other, await latches.read(turn, other));
      // Handed out before the clear: if only its acknowledgement is lost, the events must not be lost with it.
      watch.seen = 0;
      watches.cleared(watch.level, held);
      await latches.clear(turn);
      return report(handle, watch, channels, 0);
    };
  });
}
