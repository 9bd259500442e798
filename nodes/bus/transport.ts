import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus";
import { systemClock } from "../../src/clock";
import { DconError } from "../../src/errors";
import { LONGEST_MS } from "../../src/limits";
import { showStation, stationKey } from "../../src/protocol/address";
import { PARITIES } from "../../src/protocol/line";
import { mediumOf, MODBUS_TCP, MODBUS_TCP_PORT, SERIAL } from "../../src/protocol/medium";
import { MAP_MODEL, SimulatedLine, type MapSource, type SimulatedLineOptions } from "../../src/simulator";
import { t } from "../../src/text";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import type { Transport } from "../../src/transport/transport";
import { parseList, parseRecord, refuse, type Field } from "../../src/values";
import { mapIdIn } from "../common/simulated-map";
import type { Settings } from "../common/runtime/settings";
import { moduleAddress, parseModel } from "../common/runtime/target";

const TRANSPORTS = ["serial", "tcp", "modbus-tcp", "simulator"] as const;

function serialSettings(settings: Settings): Partial<BusSettings> {
  return {
    baudRate: settings.integer("baudRate", 50, 4_000_000, DEFAULT_SETTINGS.baudRate),
    parity: settings.choice("parity", PARITIES),
    stopBits: settings.choice("stopBits", [1, 2] as const),
    checksum: settings.boolean("checksum"),
    gapMs: settings.integer("gap", 0, 10_000, DEFAULT_SETTINGS.gapMs),
    echo: settings.boolean("echo"),
  };
}

export function busSettings(settings: Settings): BusSettings {
  const medium = mediumOf(settings.choice("transport", TRANSPORTS));
  return {
    ...DEFAULT_SETTINGS,
    // What the dialog hides can neither act nor be wrong.
    ...(medium !== MODBUS_TCP && serialSettings(settings)),
    medium,
    timeoutMs: settings.integer("timeout", 1, 60_000, DEFAULT_SETTINGS.timeoutMs),
    retries: settings.integer("retries", 0, 10, DEFAULT_SETTINGS.retries),
    maxWaitMs: settings.integer("maxWait", 1, LONGEST_MS, DEFAULT_SETTINGS.maxWaitMs),
  };
}

type Listed = SimulatedLineOptions["modules"][number];
type MapById = (id: string) => MapSource;

function parseModule(value: unknown, field: Field, mapById: MapById): Listed {
  const raw = parseRecord(value, field, ["address", "model"]);
  const modelField = { ...field, name: `${field.name}.model` };
  const mapId = mapIdIn(raw.model);
  const model = mapId === undefined ? parseModel(raw.model ?? "", modelField) : MAP_MODEL;
  if (!model) throw refuse(modelField, raw.model, t`a model's name`);
  return {
    model,
    map: mapId === undefined ? undefined : mapById(mapId),
    address: moduleAddress(SERIAL, model.protocol)(raw.address, { ...field, name: `${field.name}.address` }),
  };
}

function parseModules(value: unknown, field: Field, mapById: MapById): Listed[] {
  const modules = parseList(value, field, (item, itemField) => parseModule(item, itemField, mapById));
  const stations = modules.map(({ address, model }) => ({ protocol: model.protocol, address }));
  const twice = stations.find((station, index) => stations.map(stationKey).indexOf(stationKey(station)) !== index);
  if (twice) throw new DconError(field.blame, t`${showStation(twice)} is listed twice among the simulator's modules`);
  return modules;
}

export function transportFor(settings: Settings, bus: BusSettings, busName: string, mapById: MapById): Transport {
  const line = { baudRate: bus.baudRate, parity: bus.parity, stopBits: bus.stopBits };
  switch (settings.choice("transport", TRANSPORTS)) {
    case "serial":
      return new SerialTransport(settings.text("path"), line, busName, systemClock, { lower: settings.boolean("lowLatency", true) });
    case "tcp":
      return new TcpTransport(settings.text("host"), settings.integer("port", 1, 65535), busName);
    case "modbus-tcp":
      return new TcpTransport(settings.text("host"), settings.integer("port", 1, 65535, MODBUS_TCP_PORT), busName);
    case "simulator": {
      const simulator = new SimulatedLine({
        clock: systemClock,
        line,
        checksum: bus.checksum,
        modules: settings.structure("modules", (value, field) => parseModules(value, field, mapById), []),
      });
      simulator.faults.echo = bus.echo;
      return simulator;
    }
  }
}
