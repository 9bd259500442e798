import type { Switches } from "../../bus";
import { channelLabel } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import type { Wanted } from "../../dialects/readings";
import { DconError, hasCode } from "../../errors";
import type { Got, Handle, Plan } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { isRefusal } from "../../protocol/answers";
import { t } from "../../text";
import type { Switching } from "../../values";
import type { Channel } from "../channels";
import { ModuleEvents } from "../module-events";
import { placeOf, Pulses, type PulseRequest } from "./pulses";
import { Rests } from "./rests";
import { parseWanted, switchesOnlyOff } from "./wanted";

export type PulseOptions = Pick<PulseRequest, "lengthMs" | "report">;

export function checkPulse({ index, field }: Channel, lengthMs: number): void {
  if (lengthMs > 0 && index === "all") throw new DconError(field.blame, t`A pulse needs one channel, not "all"`);
}

const byPlace = (model: Model, asked: Wanted): [place: number, value: Switching][] =>
  asked.flatMap((value, channel): [number, Switching][] => (value === null ? [] : [[placeOf(model, channel), value]]));

/** Numbered as the coil node numbers them. Nothing for a toggle, or for a write that will fail on the model. */
function switchesOf(handle: Handle, wantedOf: (model: Model) => Wanted): Switches | undefined {
  try {
    const model = handle.knownModel ?? handle.module.identity.lastSeen?.model;
    const asked = model && wantedOf(model);
    if (!asked || asked.includes("toggle")) return undefined;
    return new Map(byPlace(model, asked).map(([place, value]) => [place, value === true]));
  } catch (error) {
    if (error instanceof DconError) return undefined;
    throw error;
  }
}

/** The outputs among the ons of `asked` that are off, and have been so for less than `minOffMs`. The bus's start counts as a switch-off. */
async function stillResting({ modules }: Handle, turn: ModuleTurn, asked: Wanted, minOffMs: number): Promise<number[]> {
  if (minOffMs === 0 || !asked.includes(true)) return [];
  const rests = turn.module.part(Rests);
  // Only the module can tell of a trip, a power cut or another master.
  const outputs = await turn.use("digital").readOutputs(turn);
  return [...asked.keys()].filter((channel) => {
    const place = placeOf(turn.model, channel);
    if (asked[channel] !== true || outputs[channel]) return false;
    rests.noteOff(place, turn.now);
    return turn.now - (rests.offSince(place) ?? modules.startedAt) < minOffMs;
  });
}

/** A write of several outputs may take several commands, and those before the one that failed have been carried out. */
function withWritten(error: unknown, model: Model, written: readonly number[]): unknown {
  if (!(error instanceof DconError) || written.length === 0) return error;
  const labels = written.map((channel) => channelLabel(model, "outputs", channel)).join(", ");
  return new DconError(error.code, t`${error.text}. Written before it: ${labels}`, error);
}

export interface Written extends Got<Wanted<boolean>> {
  /** Present if outputs were asked to go on, and were left off for the rest of `minOffMs`. They count as written off. */
  readonly resting?: readonly number[];
}

/** Gives what was written. A toggle is turned into a plain value first, so that repeating the write cannot flip it twice. */
export async function writeDigital(
  handle: Handle,
  channel: Channel,
  payload: unknown,
  pulse?: PulseOptions,
  minOffMs = 0,
): Promise<Written> {
  const { module, caller } = handle;
  checkPulse(channel, pulse?.lengthMs ?? 0);
  const wantedOf = parseWanted(module, payload, channel);
  const pulses = module.part(Pulses);
  const rests = module.part(Rests);
  const events = module.part(ModuleEvents);
  let resting: readonly number[] = [];

  const plan: Plan<Wanted<boolean>> = (model) => {
    const asked = wantedOf(model);
    const digital = capability(module, model, "digital");
    return async (turn) => {
      await turn.verify();
      await pulses.goBefore(turn, new Map(byPlace(model, asked)));
      resting = await stillResting(handle, turn, asked, minOffMs);
      const before = asked.includes("toggle") ? await digital.readOutputs(turn) : [];
      const wanted = asked.map((value, each) => (resting.includes(each) ? null : value === "toggle" ? !before[each] : value));
      const noteOns = (refused = false): void => {
        for (const [place, on] of byPlace(model, wanted)) if (on && !refused) rests.noteOn(place);
        if (pulse && pulse.lengthMs > 0 && wanted.includes(true))
          pulses.start({ ...pulse, model, channel: wanted.indexOf(true), owner: caller.owner, refused });
      };
      const written: number[] = [];
      const done = (each: number): void => {
        written.push(each);
        pulses.drop(placeOf(model, each));
        if (!wanted[each]) rests.noteOff(placeOf(model, each), turn.now);
        events.tell({ kind: "written", by: caller.owner, channel: each, value: wanted[each] === true });
      };
      try {
        if (wanted.some((value) => value !== null)) await events.ofWrite(digital.write(turn, wanted, done));
      } catch (error) {
        // A tripped module holds its safe values. After any other failure the output may be on.
        if (!hasCode(error, "WATCHDOG_TRIPPED")) noteOns(isRefusal(error));
        throw withWritten(error, model, written);
      }
      noteOns();
      return wanted.map((value, each) => (resting.includes(each) ? false : value));
    };
  };
  const got = await handle.run("write", plan, {
    switches: () => switchesOf(handle, wantedOf),
    onlyOffs: switchesOnlyOff(payload, channel),
  });
  return resting.length > 0 ? { ...got, resting } : got;
}
