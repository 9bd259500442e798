// ADAM modules in Modbus mode. Sources: independent drivers and published register dumps of the 4117, 4118 and 4150. The other
// rows follow the 4150.
import type { AnalogMap, CoilMap, DigitalSpec, ModelRow } from "../types";
import { ADAM } from "./adam";

/** The first of four registers: the name, a suffix that cannot be relied on, and two for the firmware. */
export const ADAM_NAME_REGISTER = 210;
/** No source shows that they take function 15. */
const COILS: CoilMap = { inputs: 0, outputs: 16, singleWrites: true };
const ANALOG: AnalogMap = { table: 3, values: 0, types: 200, enabled: 220, coding: "span" };

/** The terminals and the type codes are those of the same module in ASCII mode. */
function inModbus({ name: number, digital, analogIn, ranges, features }: ModelRow, source: ModelRow["source"]): ModelRow {
  return {
    name: `modbus:ADAM-${number}`,
    vendors: ["adam"],
    protocol: "modbus",
    digital: digital && { ...digital, commands: "coils", coils: COILS },
    analogIn,
    ranges,
    modbus: { name: { register: ADAM_NAME_REGISTER, code: parseInt(number, 16) }, analog: analogIn && ANALOG },
    features: features.filter((feature) => ["channel-mask", "channel-types", "own-safety"].includes(feature)),
    source,
  };
}

const ascii = (...numbers: string[]): ModelRow[] => ADAM.models.filter(({ name }) => numbers.includes(name));
const DIGITAL_4150: DigitalSpec = { inputs: 7, outputs: 8, commands: "coils" };

export const ADAM_MODBUS: readonly ModelRow[] = [
  ...ascii("4051", "4055", "4068", "4069").map((row) => inModbus(row, "inferred")),
  ...ascii("4117", "4118").map((row) => inModbus(row, "family")),
  inModbus({ name: "4150", vendors: ["adam"], digital: DIGITAL_4150, features: [], source: "family" }, "family"),
];
