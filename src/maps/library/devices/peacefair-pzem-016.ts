// Three sources count the energy in 0.001 kWh, and wb in 0.0001 kWh. Left out: the alarm at 9, whose values are not confirmed.
import type { LibraryDevice } from "../device";

export const PEACEFAIR_PZEM_016: LibraryDevice = {
  id: "peacefair-pzem-016",
  title: "Peacefair PZEM-016, PZEM-014, PZEM-004T v3",
  kind: "single-phase meter",
  line: { baudRate: 9600, parity: "none", stopBits: 1, unit: 1 },
  order: "CDAB",
  sources: {
    wb: "wirenboard/wb-mqtt-serial@7f7a2d43 templates/config-pzem-016.json",
    tasmota: "arendst/Tasmota tasmota/tasmota_xnrg_energy/xnrg_05_pzem_ac.ino",
    esphome: "ESPHome",
    mandulaj: "mandulaj/PZEM-004T-v30",
  },
  points: [
    ["voltage", "input", 0, "uint16", 0.1, "V", "wb tasmota"],
    ["current", "input", 1, "uint32", 0.001, "A", "wb tasmota"],
    ["power", "input", 3, "uint32", 0.1, "W", "wb tasmota"],
    ["energy", "input", 5, "uint32", 0.001, "kWh", "tasmota esphome mandulaj"],
    ["frequency", "input", 7, "uint16", 0.1, "Hz", "wb tasmota"],
    ["power_factor", "input", 8, "uint16", 0.01, "", "wb tasmota"],
  ],
};
