// The manual gives two stop bits, though programs use one. Powers are in kW and kvar on the wire.
// SmartEVSE scales the voltage by 0.1, and the other two programs by 1. Left out: exported energy, which the manual says this model lacks.
import type { LibraryDevice } from "../device";

export const CHINT_DDSU666: LibraryDevice = {
  id: "chint-ddsu666",
  title: "Chint DDSU666",
  kind: "single-phase meter",
  note: "Not the DDSU666-H. The unit is the last two digits on the label. It may come set to DL/T 645",
  line: { baudRate: 9600, parity: "none", stopBits: 2 },
  order: "ABCD",
  sources: {
    yknext: "yknext/ddsu666 esp32-c3.yaml",
    tasmota: "arendst/Tasmota tasmota/tasmota_xnrg_energy/xnrg_11_ddsu666.ino",
    smartevse: "dingo35/SmartEVSE-3.5@2d95cf08 meter.cpp",
    manual: "Chint ZTY0.464.922, kept at zhoushanbao1994/DDSU666 Doc/DDSU666.pdf",
  },
  points: [
    ["voltage", "holding", 8192, "float32", 1, "V", "yknext tasmota"],
    ["current", "holding", 8194, "float32", 1, "A", "yknext smartevse tasmota"],
    ["power", "holding", 8196, "float32", 1000, "W", "yknext smartevse tasmota"],
    ["reactive_power", "holding", 8198, "float32", 1000, "var", "yknext tasmota"],
    ["power_factor", "holding", 8202, "float32", 1, "", "yknext tasmota"],
    ["frequency", "holding", 8206, "float32", 1, "Hz", "yknext tasmota"],
    ["energy_import", "holding", 16384, "float32", 1, "kWh", "yknext smartevse tasmota"],
  ],
};
