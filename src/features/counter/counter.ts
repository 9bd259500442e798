import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { hasCode } from "../../errors";
import { hex } from "../../protocol/address";
import { order, type Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import { channelMask, channelsIn, selectChannels, type Channel } from "../channels";
import type { Module } from "../../modules/module";
import { requireFeature, type Got, type Handle } from "../../modules/handle";
import { Restarts } from "../../modules/restarts";
import type { ModuleTurn } from "../../modules/turn";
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

const requireCounters = (module: Module, model: Model): void => requireFeature(module, model, t`counters`, "counter", "event-counter");

/** The flag is read after the counts: if it shows no restart, none came before them either. Otherwise they are read again. */
async function readCounts(turn: ModuleTurn, wants: number): Promise<Counts> {
  const { module, model } = turn;
  requireCounters(module, model);
  await turn.verify();
  const readAll = async (): Promise<Counts> => {
    const byChannel = new Map<number, Sample>();
    for (const channel of channelsIn(module, model, "inputs", wants)) {
      const count = await turn.dcon(readCommand(model, channel));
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
  requireCounters(module, model);
  return selectChannels(module, model, "inputs", channel);
}

/** Without a tally, the module's own count is all there is. */
export async function readCounters(handle: Handle, channel: Channel, tally?: Tally): Promise<Got<Count[]>> {
  const checked = (model: Model): number[] => check(handle.module, model, channel);
  const { model, value } = await handle.read({ key: "counters", wants: channelMask(channel), check: checked, work: readCounts });
  handle.requireCaller();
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
        await clearKnown(turn, each, () => turn.dcon(order(clearText(model, each), t`clear counter ${each}`, { effect: "once" })));
      }
      handle.requireCaller();
      return readings.map((reading) => tally.report(...reading));
    };
  });
}
