// The vendor's register numbers are these offsets plus 1. Powers are in kW on the wire.
// Left out, as each has one source: the power factor, reactive and apparent power, and the 64-bit export.
import type { LibraryDevice } from "../device";

export const SCHNEIDER_IEM3000: LibraryDevice = {
  id: "schneider-iem3000",
  title: "Schneider Electric iEM3150 to iEM3355",
  kind: "three-phase meter",
  note: "The iEM3150, 3250 and 3350 count import only",
  line: { baudRate: 19200, parity: "even", stopBits: 1, unit: 1 },
  order: "ABCD",
  sources: {
    mbmd: "volkszaehler/mbmd@fb8f9c2 meters/rs485/iem3000.go",
    tasmota: "arendst/Tasmota tasmota/tasmota_xnrg_energy/xnrg_16_iem3000.ino",
    htvekov: "htvekov/iem3155_esphome@e6a39ca",
    smartevse: "dingo35/SmartEVSE-3.5@2d95cf08 meter.cpp",
  },
  points: [
    ["current_l1", "holding", 2999, "float32", 1, "A", "mbmd tasmota"],
    ["current_l2", "holding", 3001, "float32", 1, "A", "mbmd tasmota"],
    ["current_l3", "holding", 3003, "float32", 1, "A", "mbmd tasmota"],
    ["voltage_l1", "holding", 3027, "float32", 1, "V", "mbmd tasmota"],
    ["voltage_l2", "holding", 3029, "float32", 1, "V", "mbmd tasmota"],
    ["voltage_l3", "holding", 3031, "float32", 1, "V", "mbmd tasmota"],
    ["voltage_average", "holding", 3035, "float32", 1, "V", "mbmd htvekov"],
    ["power_l1", "holding", 3053, "float32", 1000, "W", "mbmd tasmota"],
    ["power_l2", "holding", 3055, "float32", 1000, "W", "mbmd tasmota"],
    ["power_l3", "holding", 3057, "float32", 1000, "W", "mbmd tasmota"],
    ["power", "holding", 3059, "float32", 1000, "W", "mbmd htvekov"],
    ["frequency", "holding", 3109, "float32", 1, "Hz", "mbmd tasmota"],
    ["energy_import", "holding", 3203, "int64", 0.001, "kWh", "mbmd tasmota"],
    ["energy_import_l1", "holding", 3517, "int64", 0.001, "kWh", "mbmd tasmota"],
    ["energy_import_l2", "holding", 3521, "int64", 0.001, "kWh", "mbmd tasmota"],
    ["energy_import_l3", "holding", 3525, "int64", 0.001, "kWh", "mbmd tasmota"],
    ["energy_export", "holding", 45101, "float32", 1, "kWh", "htvekov smartevse"],
  ],
};
