import { DconError } from "../../src/errors";
import { Pulses } from "../../src/features/digital/pulses";
import { Rest } from "../../src/features/points/rest";
import type { WriteOptions } from "../../src/features/points/write";
import type { RegisterMap } from "../../src/maps/types";
import type { Module } from "../../src/modules/module";
import { t } from "../../src/text";
import { setting } from "../../src/values";
import { OFF_AT_START, PULSE } from "../common/fields/pulse";
import type { Context } from "../common/runtime/context";
import { switchOffReport } from "../common/runtime/switch-off-report";
import type { Target } from "../common/runtime/target";
import { REST } from "./fields";
import type { Selector } from "./selection";

/** Gives, for one message to a unit, what owes the rest values as its write goes out. Throws if they could not be written there. */
export type Resting = (module: Module, map: RegisterMap) => WriteOptions["stepEnded"];

const NEVER: Resting = () => undefined;

/** Reads `pulse`, `rest` and `offAtStart` of a node that may write. */
export function resting(context: Context, target: Target, selected: Selector, isFirstStart: boolean): Resting {
  const { settings, network, owner, addressees } = context;
  const [lengthMs, given, offAtStart] = [settings.get(PULSE), settings.get(REST), settings.get(OFF_AT_START)];
  const hasRest = Object.keys(given).length > 0;
  if (lengthMs === 0 && !offAtStart) {
    if (hasRest) context.warn(t`rest is never written, since pulse is 0`);
    return NEVER;
  }
  if (!hasRest) throw new DconError("BAD_CONFIG", t`pulse and offAtStart need rest: the points to write, and their values`);

  const rests = new WeakMap<RegisterMap, Rest>();
  const restOf = (map: RegisterMap): Rest => rests.get(map) ?? (rests.set(map, new Rest(map, given, setting("rest"))).get(map) as Rest);
  const requireAnswers = ({ station }: Module): void => {
    if (network.bus.settings.medium.isBroadcast(station))
      throw new DconError(target.fixed ? "BAD_CONFIG" : "BAD_INPUT", t`Rest values cannot go to unit 0, as no unit may acknowledge them`);
  };
  const report = switchOffReport(context, t`at rest`, (cause) => t`The rest values are not yet written, and are being repeated. ${cause}`);

  const { fixed } = target;
  const rest = selected.atDeploy && restOf(selected.atDeploy.map);
  if (fixed) requireAnswers(fixed);
  if (offAtStart && !(fixed && rest)) throw new DconError("BAD_CONFIG", t`offAtStart needs a fixed address. Give one, or clear it`);
  if (offAtStart && fixed && isFirstStart) context.onStart(() => rest?.oweAtStart(fixed, owner, report));
  context.onStop(() => Promise.all(network.modules.all.map((module) => module.part(Pulses).finish(owner))));
  if (lengthMs === 0) return NEVER;

  return (module, map) => {
    requireAnswers(module);
    const ended = (error?: unknown): void => {
      addressees.turnStatusTo(module.station);
      report(error);
    };
    return restOf(map).follow(module, { lengthMs, owner, report: ended });
  };
}
