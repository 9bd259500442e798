import type { LibraryDevice } from "../device";

export const PEACEFAIR_PZEM_017: LibraryDevice = {
  id: "peacefair-pzem-017",
  title: "Peacefair PZEM-017, PZEM-003",
  kind: "DC meter",
  line: { baudRate: 9600, parity: "none", stopBits: 2, unit: 1 },
  order: "CDAB",
  sources: {
    tasmota: "arendst/Tasmota tasmota/tasmota_xnrg_energy/xnrg_06_pzem_dc.ino",
    pzem017py: "croutonso/PZEM017modbus",
  },
  points: [
    ["voltage", "input", 0, "uint16", 0.01, "V", "tasmota pzem017py"],
    ["current", "input", 1, "uint16", 0.01, "A", "tasmota pzem017py"],
    ["power", "input", 2, "uint32", 0.1, "W", "tasmota pzem017py"],
    ["energy", "input", 4, "uint32", 0.001, "kWh", "tasmota pzem017py"],
    ["high_voltage_alarm", "input", 6, "uint16", 1, "", "tasmota pzem017py"],
    ["low_voltage_alarm", "input", 7, "uint16", 1, "", "tasmota pzem017py"],
  ],
};
