// Whether a node can work on a listed device, for the deploy and the dialog.
import { mergeModels } from "../../../src/catalog/lookup";
import type { Model } from "../../../src/catalog/types";
import { t } from "../../../src/text";
import type { Kind } from "./row";

/** What a node can work on: a module of a known or detected model, any Modbus unit, or any device at all. */
export type Needs = "model" | "unit" | "any";

export const SCOPED_MAP = t`model names a map that belongs to one flow. Open the map, and set it to be on all flows`;
export const MISSING_MAP = t`model names a map that is missing or disabled`;

/** Why a node that `needs` this, and has chosen `model`, cannot work on a device of that kind. */
export function misfitOf(device: Kind, needs: Needs, model: Model | undefined): "otherModel" | "notModbus" | "noModel" | undefined {
  if (model && (model.protocol !== device.protocol || (device.model && !mergeModels(device.model, model)))) return "otherModel";
  if (needs === "unit" && device.protocol !== "modbus") return "notModbus";
  return needs === "model" && device.protocol === "modbus" && !device.model && !model ? "noModel" : undefined;
}
