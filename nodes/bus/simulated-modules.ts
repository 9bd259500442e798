// Parses a simulator's list of modules, for the deploy and the dialog.
import type { Model } from "../../src/catalog/types";
import { DconError } from "../../src/errors";
import { showStation, stationKey, type Station } from "../../src/protocol/address";
import { SERIAL } from "../../src/protocol/medium";
import { t } from "../../src/text";
import { parseList, parseRecord, refuse, type Field } from "../../src/values";
import { moduleAddress, parseModel } from "../common/fields/module";
import { mapIdIn } from "../common/simulated-map";

/** It has either a model from the catalog, or the id of the map that it is served from. */
export interface ListedModule extends Station {
  readonly model?: Model;
  readonly mapId?: string;
}

function parseModule(value: unknown, field: Field): ListedModule {
  const raw = parseRecord(value, field, ["address", "model"]);
  const modelField = { ...field, name: `${field.name}.model` };
  const mapId = mapIdIn(raw.model);
  const model = mapId === undefined ? parseModel(raw.model ?? "", modelField) : undefined;
  if (!model && mapId === undefined) throw refuse(modelField, raw.model, t`a model's name`);
  const protocol = model?.protocol ?? "modbus";
  const address = moduleAddress(SERIAL, protocol)(raw.address, { ...field, name: `${field.name}.address` });
  return { protocol, address, model, mapId };
}

export function parseModules(value: unknown, field: Field): ListedModule[] {
  const modules = parseList(value, field, parseModule);
  const keys = modules.map(stationKey);
  const twice = modules.find((module, index) => keys.indexOf(stationKey(module)) !== index);
  if (twice) throw new DconError(field.blame, t`${showStation(twice)} is listed twice among the simulator's modules`);
  return modules;
}
