// The baud rate and the no-value code are those of Victron's driver. The longest read is not confirmed, so it is as short as that
// driver's.
// Left out: the total of imported energy, which the sources put at 62 and at 66, and the power factors, which only mbmd has.
import type { LibraryDevice } from "../device";

export const CARLO_GAVAZZI_EM24: LibraryDevice = {
  id: "carlo-gavazzi-em24",
  title: "Carlo Gavazzi EM24-DIN",
  kind: "three-phase meter",
  note: "Not the Ethernet model. Power has a sign only in application H. Some variants refuse `energy_export`",
  line: { baudRate: 9600 },
  maxCount: 6,
  noValues: { int32: "0x7FFFFFFF" },
  order: "CDAB",
  sources: {
    mbmd: "volkszaehler/mbmd@fb8f9c2 meters/rs485/carlogavazzi-em24.go",
    victron: "victronenergy/dbus-cgwacs@24e1416 software/src/ac_sensor_updater.cpp",
  },
  points: [
    ["voltage_l1", "input", 0, "int32", 0.1, "V", "mbmd victron"],
    ["voltage_l2", "input", 2, "int32", 0.1, "V", "mbmd victron"],
    ["voltage_l3", "input", 4, "int32", 0.1, "V", "mbmd victron"],
    ["current_l1", "input", 12, "int32", 0.001, "A", "mbmd victron"],
    ["current_l2", "input", 14, "int32", 0.001, "A", "mbmd victron"],
    ["current_l3", "input", 16, "int32", 0.001, "A", "mbmd victron"],
    ["power_l1", "input", 18, "int32", 0.1, "W", "mbmd victron"],
    ["power_l2", "input", 20, "int32", 0.1, "W", "mbmd victron"],
    ["power_l3", "input", 22, "int32", 0.1, "W", "mbmd victron"],
    ["power", "input", 40, "int32", 0.1, "W", "mbmd victron"],
    ["frequency", "input", 55, "int16", 0.1, "Hz", "mbmd victron"],
    ["energy_import_l1", "input", 70, "int32", 0.1, "kWh", "mbmd victron"],
    ["energy_import_l2", "input", 72, "int32", 0.1, "kWh", "mbmd victron"],
    ["energy_import_l3", "input", 74, "int32", 0.1, "kWh", "mbmd victron"],
    ["energy_export", "input", 92, "int32", 0.1, "kWh", "mbmd victron"],
  ],
};
