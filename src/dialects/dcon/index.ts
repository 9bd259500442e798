import { diagnoses, has } from "../../catalog/lookup";
import type { Feature, Model } from "../../catalog/types";
import type { Dialect, ValueStore } from "../dialect";
import { ALARMS } from "./alarms";
import { ANALOG_INPUTS, READ_COLD_JUNCTION } from "./analog-in";
import { analogStore, dconAnalogOutputs } from "./analog-out";
import { dconSetup } from "./configuration";
import { countersOf } from "./counters";
import { ALARM_DIGITAL, dconDigital } from "./digital";
import { readSampleCommand } from "./digital-state";
import { READ_RESET_FLAG } from "./identity";
import { dconLatches } from "./latches";
import { CHANNEL_CALIBRATION, diagnoseInputs, LOCKED_CALIBRATION, showValue } from "./service";
import { ALARM_STORE, digitalStore } from "./stored-values";
import { HOST_WATCHDOG } from "./watchdog";

function storeOf({ digital, analogOut }: Model): ValueStore | undefined {
  if (analogOut?.stores) return analogStore(analogOut, analogOut.stores);
  if (!digital?.outputs) return undefined;
  return digital.commands === "alarm" ? ALARM_STORE : digitalStore(digital);
}

export function dconDialect(model: Model): Dialect {
  const { digital, analogIn, analogOut } = model;
  const given = <T>(feature: Feature, member: T): T | undefined => (has(model, feature) ? member : undefined);
  return {
    digital: digital && (digital.commands === "alarm" ? ALARM_DIGITAL : dconDigital(digital)),
    sample: digital && given("sample", (turn) => turn.dcon(readSampleCommand(digital))),
    latches: digital && given("latch", dconLatches(digital)),
    counters: countersOf(model),
    resetFlag: given("reset-status", (turn) => turn.dcon(READ_RESET_FLAG)),
    analogIn: analogIn && ANALOG_INPUTS,
    coldJunction: given("cold-junction", (turn) => turn.dcon(READ_COLD_JUNCTION)),
    analogOut: analogOut && dconAnalogOutputs(analogOut),
    alarms: given("alarm", ALARMS),
    watchdog: given("watchdog", HOST_WATCHDOG),
    storedValues: given("watchdog", storeOf(model)),
    setup: dconSetup(model),
    diagnose: diagnoses(model) ? diagnoseInputs : undefined,
    display: given("display", showValue),
    calibration: given("channel-calibration", CHANNEL_CALIBRATION) ?? given("calibration", LOCKED_CALIBRATION),
  };
}
