import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import type { Site } from "../device/device";
import { alarmCommands } from "./alarm";
import { analogInCommands } from "./analog-in";
import { AnalogInputs } from "./analog-inputs";
import { AnalogOutputs } from "./analog-out";
import { Counters } from "./counters";
import { digitalCommands, digitalSetup } from "./digital";
import { generalCommands } from "./general";
import { DconModule } from "./module";
import { reportCommands } from "./reports";
import { watchdogCommands } from "./watchdog";

/** Puts a module together from what its catalog row says that it has. */
export function buildDconModule(model: Model, address: number, site: Site): DconModule {
  const module = new DconModule(model, address, site);
  const analogIn = model.analogIn && new AnalogInputs(module, model.analogIn);
  const analogOut = model.analogOut && new AnalogOutputs(module, model.analogOut);
  const counters = model.counters && new Counters(module, model.counters);
  const digital = model.digital && model.digital.commands !== "alarm";
  module.commands.push(
    ...(digital ? digitalCommands(module) : []),
    ...(analogIn ? analogInCommands(module, analogIn) : []),
    ...(analogIn && model.digital?.commands === "alarm" ? alarmCommands(module, analogIn) : []),
    ...(analogOut?.commands() ?? []),
    ...(counters?.commands() ?? []),
    ...generalCommands(module, analogIn ?? analogOut ?? counters ?? digitalSetup(module)),
    ...(has(model, "watchdog") ? watchdogCommands(module, () => analogOut?.load("safe")) : []),
    ...(has(model, "reports") ? reportCommands(module) : []),
  );
  return module;
}
