import { capability } from "../../dialects/capabilities";
import type { Diagnosis } from "../../dialects/readings";
import { runUrgently, type Got, type Handle } from "../../modules/handle";
import { Restarts } from "../../modules/restarts";
import { ModuleTurn } from "../../modules/turn";
import { input, parseQuantity } from "../../values";
import { checkOneChannel } from "../analog/write";
import { selectChannels, type Channel } from "../channels";

const DISPLAY_LIMIT = 19999;

export function readResetStatus(handle: Handle): Promise<Got<boolean>> {
  const restarts = handle.module.part(Restarts);
  return handle.do("read", "resetFlag", (_, turn) => restarts.read(turn).then(() => restarts.hasRestartedFor(handle.caller.owner)));
}

export function diagnose(handle: Handle): Promise<Got<Diagnosis>> {
  return handle.do("read", "diagnose", (ask, turn) => ask(turn));
}

export async function display(handle: Handle, payload: unknown): Promise<Got<true>> {
  const value = parseQuantity(payload, input("msg.payload"), -DISPLAY_LIMIT, DISPLAY_LIMIT);
  return handle.do("write", "display", (show, turn) => show(turn, value));
}

/** Calibrates the signal now on the input as zero or as full scale. A module's calibration lock is closed again even after a failure. */
export async function calibrate(handle: Handle, point: "zero" | "span", channel: Channel): Promise<Got<true>> {
  const { module } = handle;
  let relock: (() => Promise<unknown>) | undefined;
  try {
    return await handle.run("write", (model) => {
      const { perChannel, lock, calibrate } = capability(module, model, "calibration");
      if (perChannel) checkOneChannel(channel);
      const [index] = perChannel ? selectChannels(module, model, "analogIn", channel) : [];
      return async (turn) => {
        await turn.verify();
        relock = lock && (() => runUrgently(module, (line) => lock(new ModuleTurn(module, line, model, true), true)));
        await lock?.(turn, false);
        return calibrate(turn, point, index);
      };
    });
  } finally {
    await relock?.();
  }
}
