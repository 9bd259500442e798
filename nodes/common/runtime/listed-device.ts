// Checks a node against the row that the bus's list has for its address.
import type { Model } from "../../../src/catalog/types";
import { DconError, type Blame } from "../../../src/errors";
import type { Device } from "../../../src/modules/devices";
import { quote, t } from "../../../src/text";
import { rowError } from "../../bus/devices/list";
import { misfitOf, MISSING_MAP, SCOPED_MAP, type Needs } from "../../bus/devices/misfit";
import type { Context } from "./context";
import { mapNode } from "./map-node";
import { isScoped } from "./variables";

export type { Needs };

/** Node-RED starts a tab's own config nodes after the bus, and stops them with their tab, so the bus cannot rely on one. */
function requireMap({ RED }: Context, device: Device): void {
  const { mapId } = device;
  if (mapId === undefined) return;
  if (isScoped(RED, mapId)) throw rowError(device, SCOPED_MAP);
  const state = mapNode(RED, mapId)?.state;
  if (!state) throw rowError(device, MISSING_MAP);
  // Its pause and its `expect` points are then unknown.
  if (state.kind === "broken") throw rowError(device, state.error.text);
}

/** Throws unless a node that `needs` this, and has chosen `model`, can work on the device. `blame` is for whoever has named that. */
export function requireSuitable(context: Context, device: Device, needs: Needs, model: Model | undefined, blame: Blame): void {
  const name = quote(device.name);
  requireMap(context, device);
  const misfit = misfitOf(device, needs, model);
  if (model && misfit === "otherModel") {
    const listed = device.model?.title ?? (device.protocol === "dcon" ? t`DCON module` : t`Modbus unit`);
    throw new DconError(
      "BAD_CONFIG",
      t`The node's model is ${model.title}, but the bus lists ${name} as a ${listed}. Set the model to auto`,
    );
  }
  if (misfit === "notModbus") throw new DconError(blame, t`${name} is a DCON module, and this node speaks only Modbus`);
  if (misfit === "noModel")
    throw new DconError(blame, t`${name} is a Modbus unit of no known model. Use a points, coil or register node, or give its row a model`);
}
