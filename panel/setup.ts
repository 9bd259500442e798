import { parseChannel } from "../src/modules/channels";
import { identityOf } from "../src/modules/detect";
import { readDigital } from "../src/modules/digital/read";
import type { Module } from "../src/modules/module";
import { configureModule } from "../src/modules/setup/configure";
import { describeModule, findOutModel, parsersOf } from "../src/modules/setup/identify";
import { calibrate, diagnose, display } from "../src/modules/setup/service";
import type { Parsers, SettingKey } from "../src/modules/setup/settings";
import { readStoredValues, storeValues, type StoredValues } from "../src/modules/watchdog/stored-values";
import { BAUD_RATES } from "../src/protocol/line";
import { input, parseChoice } from "../src/values";
import type { Configured, ModuleSettings, Stored } from "./contract";
import type { Call } from "./endpoint";
import { surveyOf } from "./survey";
import type { Operation } from "./target";

/** The model's own parser picks from these. */
const ALL_RATES = [300, 600, 14400, ...BAUD_RATES].sort((a, b) => a - b);

function ratesOf({ baudRate }: Parsers): number[] {
  return ALL_RATES.filter((rate) => {
    try {
      return baudRate?.(rate, input("baudRate"));
    } catch {
      return false;
    }
  });
}

/** Detecting afresh would make the flows' nodes detect again too, so a model that is known is taken as it is. */
export async function readSettings(module: Module): Promise<ModuleSettings> {
  const model = module.knownModel ?? (await findOutModel(module));
  const parsers = parsersOf(model);
  return { description: await describeModule(module, model), keys: Object.keys(parsers) as SettingKey[], baudRates: ratesOf(parsers) };
}

export async function configure(module: Module, call: Call): Promise<Configured> {
  const survey = surveyOf(call);
  const { description, restartRequired } = await configureModule(module, call.body.changes);
  const { network, station: from } = module.device;
  const { baudRate, checksum } = network.bus.settings;
  // A module that waits for a power cycle still answers where it did.
  const station = { ...from, address: restartRequired ? from.address : (description.address ?? from.address) };
  const { name, firmware } = description;
  const identity = identityOf(name ?? undefined);
  const isModbus = from.protocol === "modbus";
  const model = isModbus ? description.model : (identity.model?.title ?? null);
  survey.update(from, { ...station, name, firmware, model, baudRate, checksum: isModbus ? null : checksum });
  // After a rename, the name that the bus remembers would stay on the card until the next detection.
  const device = network.find(station);
  if (device?.sighting && device.sighting.name !== identity.name) device.sighting = { ...device.sighting, name: identity.name };
  return { description, station, restartRequired };
}

async function withOutputs(module: Module, { safe, powerOn }: StoredValues): Promise<Stored> {
  return { safe, powerOn, outputs: (await readDigital(module)).value.outputs };
}

export const readStored: Operation = async (module) => withOutputs(module, (await readStoredValues(module)).value);

export const store: Operation = async (module, { body }) => {
  const kind = parseChoice(body.kind, input("kind"), ["safe", "powerOn"] as const);
  return withOutputs(module, (await storeValues(module, kind, body.value)).value);
};

export const calibrateInput: Operation = async (module, { body }) => {
  const point = parseChoice(body.point, input("point"), ["zero", "span"] as const);
  return (await calibrate(module, point, parseChannel(body.channel ?? "all", input("channel")))).value;
};

export const diagnoseInputs: Operation = async (module) => (await diagnose(module)).value;

export const showOnDisplay: Operation = async (module, { body }) => (await display(module, body.value)).value;
