// Checks a node against the row that the bus's list has for its address.
import { mergeModels } from "../../../src/catalog/lookup";
import type { Model } from "../../../src/catalog/types";
import { DconError, type Blame } from "../../../src/errors";
import type { Device } from "../../../src/modules/devices";
import { quote, t } from "../../../src/text";
import { rowError } from "../../bus/devices/list";
import type { Context } from "./context";
import { mapNode } from "./map-node";
import { isScoped } from "./variables";

/** What a node can work on: a module of a known or detected model, any Modbus unit, or any device at all. */
export type Needs = "model" | "unit" | "any";

/** Node-RED starts a tab's own config nodes after the bus, and stops them with their tab, so the bus cannot rely on one. */
function requireMap({ RED }: Context, device: Device): void {
  const { mapId } = device;
  if (mapId === undefined) return;
  if (isScoped(RED, mapId))
    throw rowError(device, t`model names a map that belongs to one flow. Open the map, and set it to be on all flows`);
  const state = mapNode(RED, mapId)?.state;
  if (!state) throw rowError(device, t`model names a map that is missing or disabled`);
  // Its pause and its `expect` points are then unknown.
  if (state.kind === "broken") throw rowError(device, state.error.text);
}

/** Throws unless a node that `needs` this, and has chosen `model`, can work on the device. `blame` is for whoever has named that. */
export function requireSuitable(context: Context, device: Device, needs: Needs, model: Model | undefined, blame: Blame): void {
  const name = quote(device.name);
  requireMap(context, device);
  if (model && (model.protocol !== device.protocol || (device.model && !mergeModels(device.model, model)))) {
    const listed = device.model?.title ?? (device.protocol === "dcon" ? t`DCON module` : t`Modbus unit`);
    throw new DconError(
      "BAD_CONFIG",
      t`The node's model is ${model.title}, but the bus lists ${name} as a ${listed}. Set the model to auto`,
    );
  }
  if (needs === "unit" && device.protocol !== "modbus")
    throw new DconError(blame, t`${name} is a DCON module, and this node speaks only Modbus`);
  if (needs === "model" && device.protocol === "modbus" && !device.model && !model)
    throw new DconError(blame, t`${name} is a Modbus unit of no known model. Use a points, coil or register node, or give its row a model`);
}
