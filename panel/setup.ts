import { capability } from "../src/dialects/capabilities";
import { identityOf } from "../src/dialects/dcon/identity";
import type { StoredValues } from "../src/dialects/readings";
import type { Parsers, SettingKey } from "../src/dialects/settings";
import { parseChannel } from "../src/features/channels";
import { readDigital } from "../src/features/digital/read";
import { configureModule } from "../src/features/setup/configure";
import { CutShort } from "../src/features/setup/cut-short";
import { describeModule, findOutModel } from "../src/features/setup/identify";
import { calibrate, diagnose, display } from "../src/features/setup/service";
import { readStoredValues, storeValues } from "../src/features/watchdog/stored-values";
import type { Got, Handle } from "../src/modules/handle";
import { BAUD_RATES } from "../src/protocol/line";
import { input, isRecord, parseChoice } from "../src/values";
import type { Configured, ModuleSettings, Stored } from "./contract";
import type { Call } from "./endpoint";
import { momentOn } from "./findings";
import { keepingChanges, requireNoOtherDeviceAt } from "./kept";
import { readBack } from "./live";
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
export async function readSettings(handle: Handle): Promise<ModuleSettings> {
  const model = handle.knownModel ?? (await findOutModel(handle));
  const { parsers } = capability(handle.module, model, "setup");
  return { description: await describeModule(handle, model), keys: Object.keys(parsers) as SettingKey[], baudRates: ratesOf(parsers) };
}

async function applyChanges(handle: Handle, call: Call): Promise<Configured> {
  const survey = surveyOf(call);
  const { bus, station: from, profile } = handle.module;
  const {
    description,
    restartRequired,
    unconfirmed = [],
  } = await configureModule(handle, call.body.changes).catch((error: unknown) => {
    if (error instanceof CutShort) survey.findings.noteUnsettled(from, momentOn(bus));
    throw error;
  });
  // A module that waits for a power cycle still answers where it did.
  const station = { ...from, address: restartRequired ? from.address : (description.address ?? from.address) };
  const { name, firmware } = description;
  const identity = identityOf(name ?? undefined);
  const isModbus = from.protocol === "modbus";
  const model = isModbus ? description.model : (identity.model?.title ?? null);
  const hasLeft = unconfirmed.includes("baudRate");
  const baudRate = (hasLeft ? description.baudRate : undefined) ?? profile.baudRate;
  survey.update(from, { ...station, name, firmware, model, baudRate, checksum: isModbus ? null : profile.checksum }, bus, hasLeft);
  // After a rename, the name that the bus remembers would stay on the card until the next detection.
  const module = call.network.modules.find(station);
  if (module?.identity.lastSeen && module.identity.lastSeen.name !== identity.name)
    module.identity.lastSeen = { ...module.identity.lastSeen, name: identity.name };
  return { description, station, restartRequired, unconfirmed };
}

export const configure: Operation = (handle, call) => {
  const changes = isRecord(call.body.changes) ? call.body.changes : {};
  requireNoOtherDeviceAt(handle, changes.address);
  const change = (): Promise<Configured> => surveyOf(call).occupants.follow(handle.module.station, () => applyChanges(handle, call));
  return keepingChanges(handle, Object.keys(changes), change, ({ description }) => description);
};

async function withOutputs(handle: Handle, { model, value: { safe, powerOn } }: Got<StoredValues>): Promise<Stored> {
  if (!model.analogOut) return { safe, powerOn, outputs: (await readDigital(handle)).value.outputs };
  const present = await readBack(handle);
  return { safe, powerOn, outputs: present.map(({ value }) => value), units: present.map(({ unit }) => unit) };
}

export const readStored: Operation = async (handle) => withOutputs(handle, await readStoredValues(handle));

export const store: Operation = async (handle, { body }) => {
  const kind = parseChoice(body.kind, input("kind"), ["safe", "powerOn"] as const);
  const change = (): Promise<Got<StoredValues>> => storeValues(handle, kind, body.value);
  const { kept, ...stored } = await keepingChanges(handle, [kind], change, ({ value }) => value);
  return { ...(await withOutputs(handle, stored)), kept };
};

export const calibrateInput: Operation = async (handle, { body }) => {
  const point = parseChoice(body.point, input("point"), ["zero", "span"] as const);
  return (await calibrate(handle, point, parseChannel(body.channel ?? "all", input("channel")))).value;
};

export const diagnoseInputs: Operation = async (handle) => (await diagnose(handle)).value;

export const showOnDisplay: Operation = async (handle, { body }) => (await display(handle, body.value)).value;
