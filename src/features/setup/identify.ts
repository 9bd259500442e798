import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import { undetectableError } from "../../dialects/dcon/identity";
import type { Description } from "../../dialects/settings";
import { tolerate } from "../../errors";
import type { Handle } from "../../modules/handle";

/** The stand-in model of a module that is not in the catalog. It gets only the commands that mean the same to every module. */
const UNIDENTIFIED: Model = { name: "?", title: "?", protocol: "dcon", vendors: [], features: ["name"], source: "user" };

export const isIdentified = (model: Model): boolean => model !== UNIDENTIFIED;

/** The model, asking the module afresh unless it has been chosen. A module of unknown model can still be described and moved. */
export async function findOutModel(handle: Handle): Promise<Model> {
  const { module, chosenModel } = handle;
  if (!chosenModel && module.station.protocol === "modbus") throw undetectableError(module.station);
  return (
    chosenModel ??
    handle.turn("read", async (turn) => (module.identity.invalidate("changed"), (await module.identify(turn)).model ?? UNIDENTIFIED))
  );
}

/** Reads all of a module's settings that can be read, one group in each turn, so that flows go on in between. */
export async function describeModule(handle: Handle, model: Model): Promise<Description> {
  const fixed = handle.as(model);
  handle.module.guard?.expire();
  const { value: basics } = await fixed.do("read", "setup", (setup, turn) => setup.describe(turn));
  const description: Description = { model: isIdentified(model) ? model.title : null, ...basics };
  for (const group of capability(handle.module, model, "setup").groups) {
    if (group.described) continue;
    const reading = fixed.run("read", () => (turn) => group.read(turn));
    const settings = await (model.lookalike ? reading.catch(tolerate("TIMEOUT", "REJECTED")) : reading);
    if (!settings) break;
    Object.assign(description, settings.value);
  }
  return description;
}

export async function identifyModule(handle: Handle): Promise<Description> {
  return describeModule(handle, await findOutModel(handle));
}
