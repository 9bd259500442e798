// Signs and word order are from the two programs. Both give battery_soc the scale 1, where the manual has 0.01.
import type { LibraryDevice } from "../device";

export const EPEVER_TRACER: LibraryDevice = {
  id: "epever-tracer",
  title: "EPEver Tracer A, Tracer B",
  kind: "solar charge controller",
  line: { baudRate: 115200, parity: "none", stopBits: 1 },
  order: "CDAB",
  sources: {
    manual: "EPEVER B-series Modbus specification V2.3, kept at kasbert/epsolar-tracer@42b25f5 archive/ControllerProtocolV2.3.pdf",
    ross: "rosswarren/epevermodbus@b5d62d1 epevermodbus/driver.py",
    kasbert: "kasbert/epsolar-tracer@42b25f5",
  },
  points: [
    ["pv_voltage", "input", 12544, "uint16", 0.01, "V", "manual ross"],
    ["pv_current", "input", 12545, "uint16", 0.01, "A", "manual ross"],
    ["pv_power", "input", 12546, "uint32", 0.01, "W", "manual ross"],
    ["charge_power", "input", 12550, "uint32", 0.01, "W", "manual ross"],
    ["load_voltage", "input", 12556, "uint16", 0.01, "V", "manual ross"],
    ["load_current", "input", 12557, "uint16", 0.01, "A", "manual ross"],
    ["load_power", "input", 12558, "uint32", 0.01, "W", "manual ross"],
    ["battery_temperature", "input", 12560, "int16", 0.01, "°C", "manual ross"],
    ["controller_temperature", "input", 12561, "int16", 0.01, "°C", "manual ross"],
    ["battery_soc", "input", 12570, "uint16", 1, "%", "ross kasbert"],
    ["battery_status", "input", 12800, "uint16", 1, "", "manual ross"],
    ["charger_status", "input", 12801, "uint16", 1, "", "manual ross"],
    ["battery_voltage_max_today", "input", 13058, "uint16", 0.01, "V", "manual ross"],
    ["battery_voltage_min_today", "input", 13059, "uint16", 0.01, "V", "manual ross"],
    ["energy_consumed_today", "input", 13060, "uint32", 0.01, "kWh", "manual ross"],
    ["energy_consumed_total", "input", 13066, "uint32", 0.01, "kWh", "manual ross"],
    ["energy_generated_today", "input", 13068, "uint32", 0.01, "kWh", "manual ross"],
    ["energy_generated_total", "input", 13074, "uint32", 0.01, "kWh", "manual ross"],
    ["battery_voltage", "input", 13082, "uint16", 0.01, "V", "manual ross"],
    ["battery_current", "input", 13083, "int32", 0.01, "A", "manual ross"],
  ],
};
