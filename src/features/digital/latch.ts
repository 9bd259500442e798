import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { showBits, toMask } from "../../protocol/bits";
import { order } from "../../protocol/dcon-request";
import { t } from "../../text";
import { channelMask, selectChannels, type Channel } from "../channels";
import type { Module } from "../../modules/module";
import { requireFeature, unsupported, type Got, type Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { LatchWatches, type LatchWatch, type Level } from "./latch-watch";
import { readDigital } from "./read";
import { decodeState, digitalSpec } from "./state";

export interface Latched {
  readonly channel: number;
  readonly latched: boolean;
  /** The module no longer holds it, so this is the only time it is told. */
  readonly consumed: boolean;
}

const CLEAR = order("$C", t`clear the latches`, { effect: "once" });

async function readLevel(turn: ModuleTurn, level: Level): Promise<number> {
  requireFeature(turn.module, turn.model, t`latches`, "latch");
  const spec = digitalSpec(turn);
  // From an R4060 the form with an address is always a report.
  const mayHaveAddress = !has(turn.model, "remote");
  const latched = await turn.dcon<boolean[]>({
    text: level === "high" ? "$L1" : "$L0",
    what: level === "high" ? t`read the high latches` : t`read the low latches`,
    parse(reply, address) {
      const [, from, data] = /^! ?([0-9A-F]{2})?([0-9A-F]{4})00$/.exec(reply) ?? [];
      const mine = from === undefined || (mayHaveAddress && from === hex(address));
      return data !== undefined && mine ? decodeState(spec, data).inputs : undefined;
    },
    describe: (bits) => t`latched ${showBits(bits)}`,
  });
  return toMask(latched);
}

function check(module: Module, model: Model, level: Level, channel: Channel): number[] {
  requireFeature(module, model, t`latches`, "latch", "pulse-inputs");
  if (level === "low") requireFeature(module, model, t`low latches`, "latch");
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
      : await handle.read({ key: `latch ${watch.level}`, check: checked, work: (turn) => readLevel(turn, watch.level) });
  return { model, value: report(handle, watch, checked(model), value) };
}

/** Gives what was latched. Unless `always`, it clears only if one of the asked channels was. */
export function clearLatches(handle: Handle, watch: LatchWatch, channel: Channel, always: boolean): Promise<Got<Latched[]>> {
  const { module } = handle;
  const watches = module.part(LatchWatches);
  const other: Level = watch.level === "high" ? "low" : "high";
  return handle.run("write", (model) => {
    const channels = check(module, model, watch.level, channel);
    if (!has(model, "latch")) throw unsupported(module, model, t`command to clear its pulse inputs`);
    return async (turn) => {
      await turn.verify();
      const held = await readLevel(turn, watch.level);
      if (!always && (held & channelMask(channel)) === 0) return report(handle, watch, channels, held);
      if (watches.isWatched(other)) watches.cleared(other, await readLevel(turn, other));
      // Handed out before the clear: if only its acknowledgement is lost, the events must not be lost with it.
      watch.seen = 0;
      watches.cleared(watch.level, held);
      await turn.dcon(CLEAR);
      return report(handle, watch, channels, 0);
    };
  });
}
