import { DconError, hasCode } from "../../errors";
import { t } from "../../text";
import type { Channel } from "../channels";
import type { Got, Module } from "../module";
import { readOutputs, setOutputs } from "./outputs";
import { isRefusal, Pulses, type PulseRequest } from "./pulses";
import { parseWanted, type Wanted } from "./wanted";

export type PulseOptions = Pick<PulseRequest, "lengthMs" | "report">;

export function checkPulse({ index, field }: Channel, lengthMs: number): void {
  if (lengthMs > 0 && index === "all") throw new DconError(field.blame, t`A pulse needs one channel, not "all"`);
}

/** Gives what was written. A toggle is turned into a plain value first, so that repeating the write cannot flip it twice. */
export async function writeDigital(
  module: Module,
  channel: Channel,
  payload: unknown,
  pulse?: PulseOptions,
): Promise<Got<Wanted<boolean>>> {
  const { device, caller } = module;
  checkPulse(channel, pulse?.lengthMs ?? 0);
  const wantedOf = parseWanted(device, payload, channel);
  const pulses = device.part(Pulses);

  return module.run(
    "write",
    (model) => {
      const asked = wantedOf(model);
      return async (session) => {
        await session.verify();
        const before = asked.includes("toggle") ? await readOutputs(session) : [];
        const wanted = asked.map((value, each) => (value === "toggle" ? !before[each] : value));
        const startPulse = (refused = false): void => {
          if (pulse && pulse.lengthMs > 0 && wanted.includes(true))
            pulses.start({ ...pulse, model, channel: wanted.indexOf(true), owner: caller.owner, refused });
        };
        try {
          await setOutputs(session, wanted, (written) => pulses.drop(written));
        } catch (error) {
          // A tripped module holds its safe values. After any other failure the output may be on.
          if (!hasCode(error, "WATCHDOG_TRIPPED")) startPulse(isRefusal(error));
          throw error;
        }
        startPulse();
        return wanted;
      };
    },
    true,
  );
}
