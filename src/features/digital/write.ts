import type { Switches } from "../../bus/job";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import type { Wanted } from "../../dialects/readings";
import { DconError, hasCode } from "../../errors";
import type { Got, Handle, Plan } from "../../modules/handle";
import { isRefusal } from "../../protocol/request";
import { t } from "../../text";
import type { Switching } from "../../values";
import type { Channel } from "../channels";
import { News } from "../news";
import { placeOf, Pulses, type PulseRequest } from "./pulses";
import { parseWanted } from "./wanted";

export type PulseOptions = Pick<PulseRequest, "lengthMs" | "report">;

export function checkPulse({ index, field }: Channel, lengthMs: number): void {
  if (lengthMs > 0 && index === "all") throw new DconError(field.blame, t`A pulse needs one channel, not "all"`);
}

const byPlace = (model: Model, asked: Wanted): [place: number, value: Switching][] =>
  asked.flatMap((value, channel): [number, Switching][] => (value === null ? [] : [[placeOf(model, channel), value]]));

/** Numbered as the coil node numbers them. Nothing for a toggle, or for a write that will fail on the model. */
function switchesOf(handle: Handle, wantedOf: (model: Model) => Wanted): Switches | undefined {
  try {
    const model = handle.knownModel ?? handle.module.sighting?.model;
    const asked = model && wantedOf(model);
    if (!asked || asked.includes("toggle")) return undefined;
    return new Map(byPlace(model, asked).map(([place, value]) => [place, value === true]));
  } catch (error) {
    if (error instanceof DconError) return undefined;
    throw error;
  }
}

/** Gives what was written. A toggle is turned into a plain value first, so that repeating the write cannot flip it twice. */
export async function writeDigital(
  handle: Handle,
  channel: Channel,
  payload: unknown,
  pulse?: PulseOptions,
): Promise<Got<Wanted<boolean>>> {
  const { module, caller } = handle;
  checkPulse(channel, pulse?.lengthMs ?? 0);
  const wantedOf = parseWanted(module, payload, channel);
  const pulses = module.part(Pulses);
  const news = module.part(News);

  const plan: Plan<Wanted<boolean>> = (model) => {
    const asked = wantedOf(model);
    const digital = capability(module, model, "digital");
    return async (turn) => {
      await turn.verify();
      await pulses.goBefore(turn, new Map(byPlace(model, asked)));
      const before = asked.includes("toggle") ? await digital.readOutputs(turn) : [];
      const wanted = asked.map((value, each) => (value === "toggle" ? !before[each] : value));
      const startPulse = (refused = false): void => {
        if (pulse && pulse.lengthMs > 0 && wanted.includes(true))
          pulses.start({ ...pulse, model, channel: wanted.indexOf(true), owner: caller.owner, refused });
      };
      const done = (written: number): void => {
        pulses.drop(placeOf(model, written));
        news.tell({ kind: "written", by: caller.owner, channel: written, value: wanted[written] === true });
      };
      try {
        if (asked.some((value) => value !== null)) await news.ofWrite(digital.write(turn, wanted, done));
      } catch (error) {
        // A tripped module holds its safe values. After any other failure the output may be on.
        if (!hasCode(error, "WATCHDOG_TRIPPED")) startPulse(isRefusal(error));
        throw error;
      }
      startPulse();
      return wanted;
    };
  };
  return handle.run("write", plan, () => switchesOf(handle, wantedOf));
}
