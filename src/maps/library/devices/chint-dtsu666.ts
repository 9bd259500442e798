// Its floats still need a scale. The unit is on the label.
// Left out: the energies, which two sources put at 16414 and 16424, and two at 4126 and 4136.
import type { LibraryDevice } from "../device";

export const CHINT_DTSU666: LibraryDevice = {
  id: "chint-dtsu666",
  title: "Chint DTSU666",
  kind: "three-phase meter",
  note: "Not the DTSU666-H. With transformers, multiply by their ratios. It may come set to DL/T 645",
  line: { baudRate: 9600, parity: "none", stopBits: 2 },
  order: "ABCD",
  sources: {
    manual: "Chint quick manual of May 2016, kept at elfabriceu/DTSU666-Modbus dtsu666_series.pdf",
    mbmd: "volkszaehler/mbmd@fb8f9c2 meters/rs485/dtsu666.go",
  },
  points: [
    ["voltage_l1", "holding", 8198, "float32", 0.1, "V", "manual mbmd"],
    ["voltage_l2", "holding", 8200, "float32", 0.1, "V", "manual mbmd"],
    ["voltage_l3", "holding", 8202, "float32", 0.1, "V", "manual mbmd"],
    ["current_l1", "holding", 8204, "float32", 0.001, "A", "manual mbmd"],
    ["current_l2", "holding", 8206, "float32", 0.001, "A", "manual mbmd"],
    ["current_l3", "holding", 8208, "float32", 0.001, "A", "manual mbmd"],
    ["power", "holding", 8210, "float32", 0.1, "W", "manual mbmd"],
    ["power_l1", "holding", 8212, "float32", 0.1, "W", "manual mbmd"],
    ["power_l2", "holding", 8214, "float32", 0.1, "W", "manual mbmd"],
    ["power_l3", "holding", 8216, "float32", 0.1, "W", "manual mbmd"],
    ["reactive_power", "holding", 8218, "float32", 0.1, "var", "manual mbmd"],
    ["reactive_power_l1", "holding", 8220, "float32", 0.1, "var", "manual mbmd"],
    ["reactive_power_l2", "holding", 8222, "float32", 0.1, "var", "manual mbmd"],
    ["reactive_power_l3", "holding", 8224, "float32", 0.1, "var", "manual mbmd"],
    ["power_factor", "holding", 8234, "float32", 0.001, "", "manual mbmd"],
    ["power_factor_l1", "holding", 8236, "float32", 0.001, "", "manual mbmd"],
    ["power_factor_l2", "holding", 8238, "float32", 0.001, "", "manual mbmd"],
    ["power_factor_l3", "holding", 8240, "float32", 0.001, "", "manual mbmd"],
    ["frequency", "holding", 8260, "float32", 0.01, "Hz", "manual mbmd"],
  ],
};
