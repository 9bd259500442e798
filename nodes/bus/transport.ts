import type { BusSettings } from "../../src/bus";
import { systemClock } from "../../src/clock";
import type { Devices } from "../../src/modules/devices";
import { stationKey } from "../../src/protocol/address";
import { MAP_MODEL, SimulatedLine, type MapSource, type SimulatedLineOptions } from "../../src/simulator";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import type { Transport } from "../../src/transport/transport";
import type { Settings } from "../common/runtime/settings";
import { GATEWAY_PORT, HOST, LOW_LATENCY, MODBUS_PORT, MODULES, PATH, TRANSPORT } from "./fields";

type MapById = (id: string) => MapSource;

/** Those in `modules`, and each fitted device of a known model or map whose station is not among them. */
function simulatedModules(settings: Settings, { fitted }: Devices, mapById: MapById): SimulatedLineOptions["modules"] {
  const listed = settings.get(MODULES);
  const taken = new Set(listed.map(stationKey));
  const devices = fitted.filter((device) => (device.model || device.mapId) && !taken.has(stationKey(device)));
  return [...listed, ...devices].map(({ model = MAP_MODEL, mapId, ...rest }) => ({
    ...rest,
    model,
    map: mapId === undefined ? undefined : mapById(mapId),
  }));
}

export function transportFor(settings: Settings, bus: BusSettings, devices: Devices, busName: string, mapById: MapById): Transport {
  const line = { baudRate: bus.baudRate, dataBits: bus.dataBits, parity: bus.parity, stopBits: bus.stopBits };
  switch (settings.get(TRANSPORT)) {
    case "serial":
      return new SerialTransport(settings.get(PATH), line, busName, systemClock, { lower: settings.get(LOW_LATENCY) });
    case "tcp":
      return new TcpTransport(settings.get(HOST), settings.get(GATEWAY_PORT), busName);
    case "modbus-tcp":
      return new TcpTransport(settings.get(HOST), settings.get(MODBUS_PORT), busName);
    case "simulator": {
      const modules = simulatedModules(settings, devices, mapById);
      const simulator = new SimulatedLine({ clock: systemClock, line, modbusFraming: bus.modbusFraming, checksum: bus.checksum, modules });
      simulator.faults.echo = bus.echo;
      return simulator;
    }
  }
}
