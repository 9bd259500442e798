import { has } from "../../catalog/lookup";
import type { ModbusMap, Model } from "../../catalog/types";
import { readBits, writeCoils } from "../../protocol/modbus-request";
import type { Dialect, ValueStore } from "../dialect";
import { readColdJunction, registerInputs } from "./analog-in";
import { coilDigital } from "./digital";
import { resyncReadsOf } from "./resync-reads";
import { nameCheck, readOnlySetup } from "./identity";
import { coilLatches, readRestartCoil, registerCounters } from "./inputs";
import { M7244_SETUP } from "./m7244";

function powerOnCoils(start: number, count: number): ValueStore {
  return {
    kinds: ["powerOn"],
    copiesOutputs: false,
    read: async (turn) => ({ safe: null, powerOn: await turn.modbus(readBits(1, start, count)) }),
    store: (turn, _kind, wanted) => turn.modbus(writeCoils(start, wanted.map(Boolean))),
  };
}

/** Builds a Modbus model's dialect from the offsets in its catalog row. */
export function modbusDialect(model: Model): Dialect {
  const { digital, analogIn } = model;
  const map: ModbusMap = model.modbus ?? {};
  const { name, analog, latches, counters, restarted, coldJunction } = map;
  const inputs = analogIn && analog && registerInputs(analogIn, analog);
  return {
    digital: digital?.coils && coilDigital(digital, digital.coils, map.tripped),
    latches: digital && latches && coilLatches(latches, digital.inputs),
    counters: counters && registerCounters(counters),
    resetFlag: restarted === undefined ? undefined : (turn) => turn.modbus(readRestartCoil(restarted)),
    analogIn: inputs,
    coldJunction: coldJunction === undefined ? undefined : (turn) => readColdJunction(turn, coldJunction),
    storedValues: digital?.coils?.powerOn === undefined ? undefined : powerOnCoils(digital.coils.powerOn, digital.outputs),
    setup: has(model, "lw-registers") ? M7244_SETUP : readOnlySetup(map, inputs),
    checkName: name && nameCheck(name),
    resync: model.modbus && resyncReadsOf(map),
  };
}
