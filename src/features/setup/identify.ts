import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { tolerate } from "../../errors";
import { READ_FIRMWARE } from "../../protocol/dcon-request";
import { READ_NAME } from "../../modules/detect";
import type { Handle } from "../../modules/handle";
import { identify, type ModuleTurn } from "../../modules/turn";
import { configurationParsers, decodeConfiguration } from "./configuration";
import { DCON_GROUPS, NAME } from "./groups";
import { M7244_LINE_PARSERS, PULSE_TIMES, READ_M7244_IDENTITY } from "./m7244";
import type { Changes, Group, Parsers } from "./settings";

export type Description = Omit<Changes, "name" | "checksum"> & {
  readonly name: string | null;
  readonly model: string | null;
  readonly firmware: string | null;
  /** `null` for Modbus. */
  readonly checksum?: boolean | null;
};

/** Stands in for a module that is not in the catalog: it gets only the commands that mean the same to all. */
const UNIDENTIFIED: Model = { name: "?", title: "?", protocol: "dcon", vendors: [], features: ["name"], source: "user" };

export const isIdentified = (model: Model): boolean => model !== UNIDENTIFIED;

export function groupsOf(model: Model): Group[] {
  return (model.protocol === "modbus" ? [PULSE_TIMES] : DCON_GROUPS).filter((group) => Object.keys(group.parsers(model)).length > 0);
}

/** Every setting that the model has. */
export function parsersOf(model: Model): Parsers {
  const line = model.protocol === "modbus" ? M7244_LINE_PARSERS : configurationParsers(model);
  return Object.assign({}, line, ...groupsOf(model).map((group) => group.parsers(model))) as Parsers;
}

/** The model, asking the module afresh unless it has been chosen. A module of unknown model can still be described and moved. */
export async function findOutModel(handle: Handle): Promise<Model> {
  const { module, chosenModel } = handle;
  return chosenModel ?? handle.turn("read", async (turn) => (module.forget(), (await identify(module, turn)).model ?? UNIDENTIFIED));
}

async function readBasics(turn: ModuleTurn): Promise<Description> {
  const { model } = turn;
  const title = isIdentified(model) ? model.title : null;
  if (model.protocol === "modbus") return { model: title, checksum: null, ...(await turn.modbus(READ_M7244_IDENTITY)) };
  const configuration = decodeConfiguration(model, await turn.configuration(0));
  const optional = tolerate("REJECTED", ...(model.source === "user" ? (["TIMEOUT"] as const) : []));
  const name = has(model, "name") || model.source === "user" ? await turn.dcon(READ_NAME).catch(optional) : undefined;
  const firmware = await turn.dcon(READ_FIRMWARE).catch(optional);
  return { name: name ?? null, model: title, firmware: firmware ?? null, ...configuration };
}

/** All that can be read of a module's settings, a group a turn so that flows go on in between. */
export async function describeModule(handle: Handle, model: Model): Promise<Description> {
  const fixed = handle.as(model);
  const description = (await fixed.run("read", () => readBasics)).value;
  for (const group of groupsOf(model)) {
    if (group === NAME) continue;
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
