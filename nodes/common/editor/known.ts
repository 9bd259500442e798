import { findModel, mergeModels } from "../../../src/catalog/lookup";
import type { Model } from "../../../src/catalog/types";
import { readAddress, stationKey, type Protocol, type Station } from "../../../src/protocol/address";
import { isRecord } from "../../../src/values";
import { mapIdIn } from "../simulated-map";
import { adminRequest, busPath, isDeployed } from "./admin";
import { RED } from "./red";

export interface KnownModule extends Station {
  readonly model?: Model;
  /** What a module that is not in the catalog calls itself. */
  readonly name?: string | null;
}

interface ReportedModule extends Station {
  readonly model: string | null;
  readonly name: string | null;
}

/** By the id of their bus. */
const reported = new Map<string, KnownModule[]>();

export function modelNamed(name: unknown): Model | undefined {
  return typeof name === "string" || typeof name === "number" ? findModel(String(name)) : undefined;
}

/** The model that a module's own name tells. An ADAM gives the same name in both protocols. */
export function modelCalled({ protocol, name }: Pick<KnownModule, "protocol" | "name">): Model | undefined {
  const model = modelNamed(name);
  return protocol === "dcon" || model?.protocol === protocol ? model : modelNamed(`modbus:ADAM-${name}`);
}

/** Why a name that starts as a described model's is none. */
export const reasonForName = (name: unknown): string =>
  /custom:/i.test(String(name)) ? "custom" : /^\s*modbus:(?!adam)/i.test(String(name)) ? "board" : "model";

/** Whether a module that is known as `known` cannot be the `chosen` model. */
export function contradicts(known: Model | undefined, chosen: Model | undefined): known is Model {
  return known !== undefined && chosen !== undefined && !known.lookalike && !mergeModels(known, chosen);
}

/** The module that a node, or an entry of the simulator's list, names. */
export function describedBy(saved: Record<string, unknown>): KnownModule[] {
  const address = readAddress(saved.address);
  const model = modelNamed(saved.model);
  const isUnit = String(saved.type).startsWith("dcon-modbus") || mapIdIn(saved.model) !== undefined;
  const protocol: Protocol = isUnit ? "modbus" : (model?.protocol ?? "dcon");
  return address === undefined ? [] : [{ protocol, address, model }];
}

/** Asks the running bus what it has found. The list is only an aid, so a failure leaves it as it was. */
export async function learnModules(busId: string): Promise<void> {
  if (!isDeployed(busId)) return;
  const modules = await adminRequest<ReportedModule[]>("GET", busPath(busId, "modules")).catch(() => undefined);
  if (modules)
    reported.set(
      busId,
      modules.map((module) => ({ ...module, model: modelNamed(module.model) })),
    );
}

/** Names the models that a bus has detected in the labels of the nodes that use it. */
export async function relabel(busId: string): Promise<void> {
  await learnModules(busId);
  // In the editor, a dirty node is one to be drawn again, not one that has been changed.
  for (const user of RED.nodes.node(busId)?.users ?? []) user.dirty = true;
  RED.view.redraw(false);
}

/** The modules of a bus by address: from other nodes' choices, else the simulator's list, else what the running bus reported. */
export function knownModules(busId: string, askingNodeId: string, flowOnly = false): KnownModule[] {
  const bus = RED.nodes.node(busId);
  const others = (bus?.users ?? []).filter(({ id }) => id !== askingNodeId);
  const simulated = bus?.transport === "simulator" && Array.isArray(bus.modules) ? bus.modules.filter(isRecord) : [];
  const found = flowOnly ? undefined : reported.get(busId);
  const byStation = new Map<number, KnownModule>();
  for (const module of [...[...others, ...simulated].flatMap(describedBy), ...(found ?? [])]) {
    if (!byStation.get(stationKey(module))?.model) byStation.set(stationKey(module), module);
  }
  return [...byStation.values()].sort((a, b) => stationKey(a) - stationKey(b));
}
