// What a simulated unit knows of a library device beyond its points: the reads that it does not serve, and its usual values.
import { libraryDevice } from "../../maps/library";
import type { Point, RegisterMap } from "../../maps/types";
import type { Typical } from "./plausible";

const ILLEGAL_ADDRESS = 2;
const ILLEGAL_VALUE = 3;
/** Eastron's manuals do not give the code, so this one is made up. */
const MODEL_CODE = [0x00, 0x70];

/** The reply, from its function code on, to a read of registers that the device does not serve as asked. Nothing for any other. */
export function oddReply({ library }: RegisterMap, code: number, data: Buffer): number[] | undefined {
  const device = library === undefined ? undefined : libraryDevice(library);
  if (!device || (code !== 3 && code !== 4)) return undefined;
  const [start, count] = [data.readUInt16BE(0), data.readUInt16BE(2)];
  if (count === 1 && device.oddReads === "model-code") return [code, MODEL_CODE.length, ...MODEL_CODE];
  if (device.oddReads && (start % 2 === 1 || count % 2 === 1)) return [code | 0x80, ILLEGAL_ADDRESS];
  return count > (device.maxCount ?? Infinity) ? [code | 0x80, ILLEGAL_VALUE] : undefined;
}

const steady = (centre: number): Typical => ({ centre });
const about = (centre: number): Typical => ({ centre, swing: centre / 50 });

/** For the points whose name and unit would suggest another value. The two DC devices are on a 12 V battery. */
const TYPICAL: Readonly<Record<string, Readonly<Record<string, Typical>>>> = {
  "eastron-sdm230": { phase_angle: about(18) },
  "epever-tracer": {
    ...{ pv_voltage: about(36), pv_current: about(4), pv_power: about(144), charge_power: about(140) },
    ...{ load_voltage: about(13.2), load_current: about(2), load_power: about(26.4) },
    ...{ battery_voltage: about(13.2), battery_current: about(8.6), battery_soc: steady(85) },
    ...{ battery_voltage_max_today: steady(14.4), battery_voltage_min_today: steady(12.4) },
    ...{ energy_consumed_today: steady(0.21), energy_generated_today: steady(0.64) },
    ...{ battery_status: steady(0), charger_status: steady(0) },
  },
  "peacefair-pzem-017": {
    ...{ voltage: about(13.2), current: about(5), power: about(66) },
    ...{ high_voltage_alarm: steady(0), low_voltage_alarm: steady(0) },
  },
  "xy-md02": { baud_setting: steady(0) },
};

/** One phase's share of the totals of a three-phase meter. */
const OF_ONE_PHASE: Readonly<Record<string, Typical>> = {
  W: { centre: 1140, swing: 20 },
  VA: { centre: 1200, swing: 20 },
  var: { centre: 375, swing: 10 },
  kWh: { centre: 1234, perSecond: 0.001 },
};

/** Nothing where the point's name and unit are to decide. */
export function typicalOf({ library }: RegisterMap, { name, unit }: Point, address: number): Typical | undefined {
  const device = library === undefined ? undefined : libraryDevice(library);
  if (!device?.points.some(([each]) => each === name)) return undefined;
  if (name === "unit_address") return steady(address);
  const phase = device.kind.endsWith("-phase meter") && Object.hasOwn(OF_ONE_PHASE, unit ?? "") ? OF_ONE_PHASE[unit ?? ""] : undefined;
  if (!phase) return TYPICAL[device.id]?.[name];
  // A site takes more than it gives, and the total is the sum of both.
  const share =
    (name.includes("export") ? 0.1 : name.includes("total") ? 1.1 : 1) *
    (device.kind === "three-phase meter" && !/_l\d$/.test(name) ? 3 : 1);
  return { ...phase, centre: share * phase.centre };
}
