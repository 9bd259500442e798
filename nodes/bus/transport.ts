import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus/settings";
import type { Model } from "../../src/catalog/types";
import { systemClock } from "../../src/clock";
import { DconError } from "../../src/errors";
import { parseAddress, showStation, stationKey } from "../../src/protocol/address";
import { PARITIES } from "../../src/protocol/line";
import { SimulatedLine } from "../../src/simulator";
import { t } from "../../src/text";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import type { Transport } from "../../src/transport/transport";
import { parseList, parseRecord, refuse, type Field } from "../../src/values";
import { LONGEST_MS, type Settings } from "../common/settings";
import { parseModel, parseUnit } from "../common/target";

export function busSettings(settings: Settings): BusSettings {
  return {
    baudRate: settings.integer("baudRate", 50, 4_000_000, DEFAULT_SETTINGS.baudRate),
    parity: settings.choice("parity", PARITIES),
    stopBits: settings.choice("stopBits", [1, 2] as const),
    checksum: settings.boolean("checksum"),
    timeoutMs: settings.integer("timeout", 1, 60_000, DEFAULT_SETTINGS.timeoutMs),
    retries: settings.integer("retries", 0, 10, DEFAULT_SETTINGS.retries),
    gapMs: settings.integer("gap", 0, 10_000, DEFAULT_SETTINGS.gapMs),
    maxWaitMs: settings.integer("maxWait", 1, LONGEST_MS, DEFAULT_SETTINGS.maxWaitMs),
    echo: settings.boolean("echo"),
  };
}

function parseModule(value: unknown, field: Field): { address: number; model: Model } {
  const raw = parseRecord(value, field, ["address", "model"]);
  const modelField = { ...field, name: `${field.name}.model` };
  const model = parseModel(raw.model ?? "", modelField);
  if (!model) throw refuse(modelField, raw.model, t`a model's name`);
  return {
    model,
    address: (model.protocol === "modbus" ? parseUnit : parseAddress)(raw.address, { ...field, name: `${field.name}.address` }),
  };
}

function parseModules(value: unknown, field: Field): { address: number; model: Model }[] {
  const modules = parseList(value, field, parseModule);
  const stations = modules.map(({ address, model }) => ({ protocol: model.protocol, address }));
  const twice = stations.find((station, index) => stations.map(stationKey).indexOf(stationKey(station)) !== index);
  if (twice) throw new DconError(field.blame, t`${showStation(twice)} is listed twice among the simulator's modules`);
  return modules;
}

export function transportFor(settings: Settings, bus: BusSettings, busName: string): Transport {
  const line = { baudRate: bus.baudRate, parity: bus.parity, stopBits: bus.stopBits };
  switch (settings.choice("transport", ["serial", "tcp", "simulator"])) {
    case "serial":
      return new SerialTransport(settings.text("path"), line, busName);
    case "tcp":
      return new TcpTransport(settings.text("host"), settings.integer("port", 1, 65535), busName);
    case "simulator": {
      const simulator = new SimulatedLine({
        clock: systemClock,
        line,
        checksum: bus.checksum,
        modules: settings.structure("modules", parseModules, []),
      });
      simulator.faults.echo = bus.echo;
      return simulator;
    }
  }
}
