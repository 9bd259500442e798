// A spare may come armed, with the safe values of the job that it had before. Our feeds keep it quiet, but at the next stop it would
// trip and switch those outputs on. So it is disarmed. Nothing then guards its outputs, so those that should fall off are switched off:
//
//   ~014S     !010100   its safe value is RL1 on, and all off is kept
//   ~012      !0110A    it is armed
//   @01       >0200     RL2 is on
//   ~01300A   !01       it is disarmed
//   #011100   >         RL2 goes off
import { dialectOf } from "../../dialects/capabilities";
import type { OutputValues } from "../../dialects/readings";
import type { ModuleTurn } from "../../modules/turn";
import { Pulses } from "../digital/pulses";
import { readStatus } from "../watchdog/status";
import { Watchdog } from "../watchdog/watchdog";

/**
 * Gives whether it has disarmed the module. One that cannot say whether it is armed is taken to be, unless it `wasDisarmed` before:
 * each try writes its EEPROM.
 */
export async function disarmIfArmed(turn: ModuleTurn, keptSafe: OutputValues, wasDisarmed: boolean): Promise<boolean> {
  const { module, model } = turn;
  const { watchdog, digital } = dialectOf(model);
  if (!watchdog) return false;
  const { enabled, tripped, tripAfter } = await readStatus(turn);
  if (tripped || !(enabled ?? !wasDisarmed)) return false;
  const pulses = module.part(Pulses);
  const outputs = (await digital?.readOutputs(turn)) ?? [];
  for (const [channel, on] of outputs.entries()) if (on && keptSafe[channel] === false) pulses.owe(model, channel);
  module.part(Watchdog).markUnsure();
  await watchdog.set(turn, false, tripAfter);
  await pulses.sendDue(turn);
  return true;
}
