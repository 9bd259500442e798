import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { showBits, toMask } from "../../protocol/bits";
import { order } from "../../protocol/dcon-request";
import { t } from "../../text";
import { channelMask, selectChannels, type Channel } from "../channels";
import type { Device } from "../device";
import { requireFeature, unsupported, type Got, type Module } from "../module";
import type { Session } from "../session";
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

async function readLevel(session: Session, level: Level): Promise<number> {
  requireFeature(session.device, session.model, t`latches`, "latch");
  const spec = digitalSpec(session);
  // From an R4060 the form with an address is always a report.
  const mayHaveAddress = !has(session.model, "remote");
  const latched = await session.dcon<boolean[]>({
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

function check(device: Device, model: Model, level: Level, channel: Channel): number[] {
  requireFeature(device, model, t`latches`, "latch", "pulse-inputs");
  if (level === "low") requireFeature(device, model, t`low latches`, "latch");
  return selectChannels(device, model, "inputs", channel);
}

function report(module: Module, watch: LatchWatch, channels: number[], held: number): Latched[] {
  module.requireCaller();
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

export async function readLatches(module: Module, watch: LatchWatch, channel: Channel): Promise<Got<Latched[]>> {
  const checked = (model: Model): number[] => check(module.device, model, watch.level, channel);
  const known = module.knownModel;
  const { model, value } =
    known && has(known, "pulse-inputs")
      ? { ...(await readDigital(module, checked)), value: 0 }
      : await module.read({ key: `latch ${watch.level}`, check: checked, work: (session) => readLevel(session, watch.level) });
  return { model, value: report(module, watch, checked(model), value) };
}

/** Gives what was latched. Unless `always`, it clears only if one of the asked channels was. */
export function clearLatches(module: Module, watch: LatchWatch, channel: Channel, always: boolean): Promise<Got<Latched[]>> {
  const { device } = module;
  const watches = device.part(LatchWatches);
  const other: Level = watch.level === "high" ? "low" : "high";
  return module.run("write", (model) => {
    const channels = check(device, model, watch.level, channel);
    if (!has(model, "latch")) throw unsupported(device, model, t`command to clear its pulse inputs`);
    return async (session) => {
      await session.verify();
      const held = await readLevel(session, watch.level);
      if (!always && (held & channelMask(channel)) === 0) return report(module, watch, channels, held);
      if (watches.isWatched(other)) watches.cleared(other, await readLevel(session, other));
      // Handed out before the clear: if only its acknowledgement is lost, the events must not be lost with it.
      watch.seen = 0;
      watches.cleared(watch.level, held);
      await session.dcon(CLEAR);
      return report(module, watch, channels, 0);
    };
  });
}
