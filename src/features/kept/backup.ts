import { dialectOf } from "../../dialects/capabilities";
import type { Keep } from "../../modules/devices";
import type { Got, Handle } from "../../modules/handle";
import { describeModule, findOutModel } from "../setup/identify";
import { keepParsers, STORED_KINDS } from "./keep";

/** All that the module could keep, as it has it now. */
export async function backUp(handle: Handle): Promise<Got<Keep>> {
  const model = await findOutModel(handle);
  const { setup, storedValues } = dialectOf(model);
  const parsers = keepParsers(model);
  const description = setup && (await describeModule(handle, model));
  const readsStored = storedValues && STORED_KINDS.some((kind) => kind in parsers);
  const stored = readsStored && (await handle.as(model).run("read", () => (turn) => turn.verify().then(() => storedValues.read(turn))));
  // A Modbus module's name cannot be set, and some show it only as bytes of unknown meaning.
  const found = { ...description, ...(stored && stored.value), ...(model.protocol === "modbus" && { name: null }) };
  return { model, value: Object.fromEntries(Object.entries(found).filter(([key, value]) => key in parsers && value !== null)) };
}
