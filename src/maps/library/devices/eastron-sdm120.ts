// Its manual gives no longest read, so that is the lowest of its siblings'.
// It misses requests on a busy line, and openWB pauses for 100 ms.
import type { LibraryDevice } from "../device";

export const EASTRON_SDM120: LibraryDevice = {
  id: "eastron-sdm120",
  title: "Eastron SDM120 Modbus",
  kind: "single-phase meter",
  line: { baudRate: 2400, parity: "none", stopBits: 1, unit: 1 },
  maxCount: 60,
  pause: 100,
  oddReads: "refused",
  order: "ABCD",
  sources: {
    manual: "Eastron SDM120M protocol V2.5, kept at nmakel/sdm_modbus@fead352 documents/sdm120_modbus_protocol_v2.5.pdf",
    mbmd: "volkszaehler/mbmd@fb8f9c2 meters/rs485/sdm120.go",
  },
  points: [
    ["voltage", "input", 0, "float32", 1, "V", "manual mbmd"],
    ["current", "input", 6, "float32", 1, "A", "manual mbmd"],
    ["power", "input", 12, "float32", 1, "W", "manual mbmd"],
    ["apparent_power", "input", 18, "float32", 1, "VA", "manual mbmd"],
    ["reactive_power", "input", 24, "float32", 1, "var", "manual mbmd"],
    ["power_factor", "input", 30, "float32", 1, "", "manual mbmd"],
    ["frequency", "input", 70, "float32", 1, "Hz", "manual mbmd"],
    ["energy_import", "input", 72, "float32", 1, "kWh", "manual mbmd"],
    ["energy_export", "input", 74, "float32", 1, "kWh", "manual mbmd"],
    ["reactive_energy_import", "input", 76, "float32", 1, "kvarh", "manual mbmd"],
    ["reactive_energy_export", "input", 78, "float32", 1, "kvarh", "manual mbmd"],
    ["energy_total", "input", 342, "float32", 1, "kWh", "manual mbmd"],
    ["reactive_energy_total", "input", 344, "float32", 1, "kvarh", "manual mbmd"],
  ],
};
