import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { hasCode } from "../../errors";
import { hex } from "../../protocol/address";
import { order, type Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import type { Device } from "../device";
import { requireFeature, type Got, type Module } from "../module";
import { Restarts } from "../restarts";
import type { Session } from "../session";
import type { Count, Tally } from "./tally";

/** The tallies that follow one module's counters. */
export class Tallies {
  readonly all = new Set<Tally>();
  clears = 0;
  private replacements = 0;
  /** By node: how many clears and restarts, and how many replacements, there had been when it stopped following. */
  private readonly leftAt = new Map<string, { readonly upsets: number; readonly replacements: number }>();

  constructor(private readonly device: Device) {}

  /** A tally that was stopped or still loading when a clear or a restart came must not take the lower count for a rollover. */
  follow(tally: Tally, nodeId: string): () => void {
    const restarts = this.device.part(Restarts);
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
interface Sample {
  readonly count: number;
  readonly at: number;
}

type Counts = ReadonlyMap<number, Sample>;

function sampleOf(counts: Counts, channel: number): Sample {
  const sample = counts.get(channel);
  if (!sample) throw new Error(`Counter ${channel} was not read`);
  return sample;
}

/** `!AA` or `>AA` and five digits, or `>` and five digits; one manual prints a zero count with four. */
const COUNT_REPLIES = [/^[!>] ?([0-9A-F]{2})(\d{5})$/, /^!([0-9A-F]{2})(0000)$/, /^> ?()(\d{5})$/];

function readCommand(model: Model, channel: number): Command<number> {
  return {
    text: has(model, "event-counter") ? "@RE" : `#${hex(channel, 1)}`,
    what: t`read counter ${channel}`,
    parse(reply, address) {
      const [, from, digits] = COUNT_REPLIES.find((shape) => shape.test(reply))?.exec(reply) ?? [];
      return (from === "" || from === hex(address)) && Number(digits) <= 0xffff ? Number(digits) : undefined;
    },
    describe: (count) => t`values ${count}`,
  };
}

const requireCounters = (device: Device, model: Model): void => requireFeature(device, model, t`counters`, "counter", "event-counter");

/** The flag is read after the counts: if it shows no restart, none came before them either. Otherwise they are read again. */
async function readCounts(session: Session, wants: number): Promise<Counts> {
  const { device, model } = session;
  requireCounters(device, model);
  await session.verify();
  const readAll = async (): Promise<Counts> => {
    const byChannel = new Map<number, Sample>();
    for (const channel of channelsIn(device, model, "inputs", wants)) {
      const count = await session.dcon(readCommand(model, channel));
      byChannel.set(channel, { count, at: session.now });
    }
    return byChannel;
  };
  const first = await readAll();
  const flag = await device.part(Restarts).check(session);
  const counts = flag === "steady" || flag === "absent" ? first : await readAll();
  for (const tally of device.part(Tallies).all) {
    for (const [channel, { count, at }] of counts) tally.observe(channel, count, at, flag);
  }
  return counts;
}

function check(device: Device, model: Model, channel: Channel): number[] {
  requireCounters(device, model);
  return selectChannels(device, model, "inputs", channel);
}

/** Without a tally, the module's own count is all there is. */
export async function readCounters(module: Module, channel: Channel, tally?: Tally): Promise<Got<Count[]>> {
  const checked = (model: Model): number[] => check(module.device, model, channel);
  const { model, value } = await module.read({ key: "counters", wants: channelMask(channel), check: checked, work: readCounts });
  module.requireCaller();
  const report = (each: number, { count, at }: Sample): Count =>
    tally?.report(each, count, at) ?? { channel: each, count, total: count, delta: 0, rate: null };
  return { model, value: checked(model).map((each) => report(each, sampleOf(value, each))) };
}

function clearText(model: Model, channel: number): string {
  return has(model, "event-counter") ? "@CE" : `$C${hex(channel, 1)}`;
}

/** The counter that a command clears, if any. `text` is without the address. */
export function counterClearedBy(text: string, model: Model): number | undefined {
  const counters = has(model, "counter") || has(model, "event-counter") ? (model.digital?.inputs ?? 0) : 0;
  return Array.from({ length: counters }, (_, channel) => channel).find((channel) => clearText(model, channel) === text);
}

/** Has `send` clear a counter that has just been read, and tells every tally. */
async function clearKnown<T>(session: Session, channel: number, send: () => Promise<T>): Promise<T> {
  const tallies = session.device.part(Tallies);
  try {
    const result = await send().finally(() => tallies.clears++);
    for (const tally of tallies.all) tally.cleared(channel);
    return result;
  } catch (error) {
    if (hasCode(error, "REJECTED")) throw error;
    for (const tally of tallies.all) tally.doubt(channel);
    // Only until the new count has passed the old one can it show whether the clear happened.
    await readCounts(session, 1 << channel).catch(() => undefined);
    throw error;
  }
}

/** For a clear that `send` puts into words itself. */
export async function readThenClear<T>(session: Session, channel: number, send: () => Promise<T>): Promise<T> {
  await readCounts(session, 1 << channel);
  return clearKnown(session, channel, send);
}

/** Gives each count as it was just before its clear. One channel at a time, since pulses between a read and its clear are lost. */
export function clearCounters(module: Module, channel: Channel, tally: Tally): Promise<Got<Count[]>> {
  return module.run("write", (model) => {
    const channels = check(module.device, model, channel);
    return async (session) => {
      const readings: [channel: number, count: number, at: number][] = [];
      for (const each of channels) {
        const { count, at } = sampleOf(await readCounts(session, 1 << each), each);
        tally.begin(each, count);
        readings.push([each, count, at]);
        await clearKnown(session, each, () => session.dcon(order(clearText(model, each), t`clear counter ${each}`, { effect: "once" })));
      }
      module.requireCaller();
      return readings.map((reading) => tally.report(...reading));
    };
  });
}
