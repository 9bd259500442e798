import type { BusSettings } from "../../src/bus";
import { systemClock } from "../../src/clock";
import { MAP_MODEL, SimulatedLine, type MapSource } from "../../src/simulator";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import type { Transport } from "../../src/transport/transport";
import type { Settings } from "../common/runtime/settings";
import { GATEWAY_PORT, HOST, LOW_LATENCY, MODBUS_PORT, MODULES, PATH, TRANSPORT } from "./fields";

export function transportFor(settings: Settings, bus: BusSettings, busName: string, mapById: (id: string) => MapSource): Transport {
  const line = { baudRate: bus.baudRate, dataBits: bus.dataBits, parity: bus.parity, stopBits: bus.stopBits };
  switch (settings.get(TRANSPORT)) {
    case "serial":
      return new SerialTransport(settings.get(PATH), line, busName, systemClock, { lower: settings.get(LOW_LATENCY) });
    case "tcp":
      return new TcpTransport(settings.get(HOST), settings.get(GATEWAY_PORT), busName);
    case "modbus-tcp":
      return new TcpTransport(settings.get(HOST), settings.get(MODBUS_PORT), busName);
    case "simulator": {
      const modules = settings.get(MODULES).map(({ address, model = MAP_MODEL, mapId }) => ({
        address,
        model,
        map: mapId === undefined ? undefined : mapById(mapId),
      }));
      const simulator = new SimulatedLine({ clock: systemClock, line, modbusFraming: bus.modbusFraming, checksum: bus.checksum, modules });
      simulator.faults.echo = bus.echo;
      return simulator;
    }
  }
}
