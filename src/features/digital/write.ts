// A write may be retried, and may have worked even if it failed. Neither must leave an output in a state that nobody asked for. So a
// toggle becomes a plain value before it is sent, and a pulse gets its switch-off even if its on was not acknowledged:
//
//   @01       >0000      a toggle of output 0 first reads it: it is off
//   #011001   no reply   so the write is an on
//   #011001   >          the retry says on again, and cannot flip the output back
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
import { placeOf, Pulses, towardsPulse, type PulseRequest } from "./pulses";
import { Rests } from "./rests";
import { parseWanted, switchesOnlyOff } from "./wanted";

export type PulseOptions = Pick<PulseRequest, "lengthMs" | "report">;

export function checkPulse({ index, field }: Channel, lengthMs: number): void {
  if (lengthMs > 0 && index === "all") throw new DconError(field.blame, t`A pulse needs one channel, not "all"`);
}

const byPlace = (model: Model, asked: Wanted): [place: number, value: Switching][] =>
  asked.flatMap((value, channel): [number, Switching][] => (value === null ? [] : [[placeOf(model, channel), value]]));

/**
 * Tells the bus's queue which outputs the write sets, numbered as the coil node numbers them. Undefined for a toggle, while the model
 * is unknown, or if the write does not fit the model.
 */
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

/** The channels that are asked to go on, but have been off for less than `minOffMs`. The bus's start counts as a switch-off. */
function stillResting({ modules }: Handle, turn: ModuleTurn, asked: Wanted, outputs: readonly boolean[], minOffMs: number): number[] {
  const rests = turn.module.part(Rests);
  return [...asked.keys()].filter((channel) => {
    const place = placeOf(turn.model, channel);
    if (asked[channel] !== true || outputs[channel]) return false;
    rests.noteOff(place, turn.now);
    return turn.now - (rests.offSince(place) ?? modules.startedAt) < minOffMs;
  });
}

interface Resolved {
  /** What to send. It has no toggles, and leaves the resting outputs alone. */
  readonly wanted: Wanted<boolean>;
  readonly resting: readonly number[];
}

/** Turns toggles into plain values, and holds back the ons of outputs that must still rest. */
async function resolve(handle: Handle, turn: ModuleTurn, asked: Wanted, minOffMs: number): Promise<Resolved> {
  const checksRests = minOffMs > 0 && asked.includes(true);
  // The outputs are read, not remembered, since a watchdog trip, a power cut or another master may have switched them.
  const outputs = checksRests || asked.includes("toggle") ? await turn.use("digital").readOutputs(turn) : [];
  const resting = checksRests ? stillResting(handle, turn, asked, outputs, minOffMs) : [];
  const wanted = asked.map((value, channel) => {
    if (resting.includes(channel)) return null;
    return value === "toggle" ? !outputs[channel] : value;
  });
  return { wanted, resting };
}

/** Adds the outputs already written to an error. A write may take several commands, and those before the failed one were carried out. */
function withWritten(error: unknown, model: Model, written: readonly number[]): unknown {
  if (!(error instanceof DconError) || written.length === 0) return error;
  const labels = written.map((channel) => channelLabel(model, "outputs", channel)).join(", ");
  return new DconError(error.code, t`${error.text}. Written before it: ${labels}`, error);
}

/** Throws unless the module may be sent all of `asked`. If it is another model, the offs are owed to the one that should be there. */
async function admit(handle: Handle, turn: ModuleTurn, asked: Wanted): Promise<void> {
  const pulses = handle.module.part(Pulses);
  const offs = asked.map((value) => (value === false ? false : null));
  await turn.verify().catch((error: unknown) => {
    if (hasCode(error, "MISMATCH")) for (const channel of offs.keys()) if (offs[channel] === false) pulses.owe(turn.model, channel);
    throw error;
  });
  if (asked.some(Boolean)) await handle.admit(turn.line, offs.includes(false) ? () => send(handle, turn, offs) : undefined);
}

/** Sends the write, keeps the module's pulses and rests up to date, and starts the `pulse` if its output may have gone on. */
async function send({ module, caller }: Handle, turn: ModuleTurn, wanted: Wanted<boolean>, pulse?: PulseOptions): Promise<void> {
  const { model } = turn;
  const pulses = module.part(Pulses);
  const rests = module.part(Rests);
  const events = module.part(ModuleEvents);
  const noteOns = (refused = false): void => {
    for (const [place, on] of byPlace(model, wanted)) if (on && !refused) rests.noteOn(place);
    if (pulse && pulse.lengthMs > 0 && wanted.includes(true))
      pulses.start({ ...pulse, model, channel: wanted.indexOf(true), owner: caller.owner, refused });
  };
  const written: number[] = [];
  const done = (channel: number): void => {
    written.push(channel);
    for (const each of module.selves) each.part(Pulses).dropWritten(placeOf(model, channel), wanted[channel] === true, caller);
    if (!wanted[channel]) rests.noteOff(placeOf(model, channel), turn.now);
    events.tell({ kind: "written", by: caller.owner, channel, value: wanted[channel] === true });
  };
  try {
    if (wanted.some((value) => value !== null)) await events.ofWrite(turn.use("digital").write(turn, wanted, done));
  } catch (error) {
    // A tripped module holds its safe values. After any other failure the output may be on.
    if (!hasCode(error, "WATCHDOG_TRIPPED")) noteOns(isRefusal(error));
    throw withWritten(error, model, written);
  }
  noteOns();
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
  const { module } = handle;
  checkPulse(channel, pulse?.lengthMs ?? 0);
  const wantedOf = parseWanted(module, payload, channel);

  const plan: Plan<Resolved> = (model) => {
    const asked = wantedOf(model);
    capability(module, model, "digital");
    return async (turn) => {
      await (turn.guard ? admit(handle, turn, asked) : turn.verify());
      const write = new Map(byPlace(model, asked).map(([place, value]) => [place, towardsPulse(handle.caller, value)]));
      await module.part(Pulses).goBefore(turn, write);
      const resolved = await resolve(handle, turn, asked, minOffMs);
      await send(handle, turn, resolved.wanted, pulse);
      return resolved;
    };
  };
  const got = await handle.run("write", plan, {
    switches: () => switchesOf(handle, wantedOf),
    onlyOffs: switchesOnlyOff(payload, channel),
  });
  const { wanted, resting } = got.value;
  const written = { ...got, value: wanted.map((value, each) => (resting.includes(each) ? false : value)) };
  return resting.length > 0 ? { ...written, resting } : written;
}
