import { findModel, mergeModels } from "../../../src/catalog/lookup";
import type { Model } from "../../../src/catalog/types";
import { readAddress, stationKey, type Protocol, type Station } from "../../../src/protocol/address";
import { isRecord } from "../../../src/values";
import { mapIdIn } from "../simulated-map";
import { adminRequest, busPath, isDeployed } from "./admin";
import { deviceList, type ListedDevice } from "./devices";
import { RED } from "./red";
import { isEnv } from "./saved-values";

export interface KnownModule extends Station {
  readonly model?: Model;
  /** What a module that is not in the catalog calls itself. */
  readonly name?: string | null;
  /** Its name in the running bus's list of devices. */
  readonly listedAs?: string;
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

type Saved = Readonly<Record<string, unknown>>;

/** Where an address that is given as a number leads. */
function numberedStation(saved: Saved): Station | undefined {
  const address = readAddress(saved.address);
  const isUnit = String(saved.type).startsWith("dcon-modbus") || mapIdIn(saved.model) !== undefined;
  const protocol: Protocol = isUnit ? "modbus" : (modelNamed(saved.model)?.protocol ?? "dcon");
  return address === undefined ? undefined : { protocol, address };
}

/** The row of its bus's list that a node's address leads to, by name or by number. */
export function deviceOf(saved: Saved): ListedDevice | undefined {
  const [list, station] = [deviceList(RED.nodes.node(String(saved.bus))), numberedStation(saved)];
  if (!station) return list.named(saved.address);
  return isEnv(saved.model) ? undefined : list.at(station);
}

/** Where variables give a row's address or model, the running bus may have told where the device is. */
function listedModule(busId: string, { name, protocol, address, model }: ListedDevice): KnownModule | undefined {
  if (protocol && address !== undefined) return { protocol, address, model };
  const found = name === undefined ? undefined : reported.get(busId)?.find(({ listedAs }) => listedAs === name);
  return found && { ...found, model: model ?? found.model };
}

/** The module that a node, or an entry of the simulator's list, names. */
export function describedBy(saved: Saved): KnownModule[] {
  const device = deviceOf(saved);
  const module: KnownModule | undefined = device ? listedModule(String(saved.bus), device) : numberedStation(saved);
  return module ? [{ ...module, model: modelNamed(saved.model) ?? module.model }] : [];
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

/** The modules of a bus by address: from its devices, else other nodes' choices, the simulator's list, or the running bus's report. */
export function knownModules(busId: string, askingNodeId: string, flowOnly = false): KnownModule[] {
  const bus = RED.nodes.node(busId);
  const others = (bus?.users ?? []).filter(({ id }) => id !== askingNodeId);
  const simulated = bus?.transport === "simulator" && Array.isArray(bus.modules) ? bus.modules.filter(isRecord) : [];
  const listed = deviceList(bus).all.flatMap((device) => (device.fitted && listedModule(busId, device)) || []);
  const found = flowOnly ? undefined : reported.get(busId);
  const byStation = new Map<number, KnownModule>();
  for (const module of [...listed, ...[...others, ...simulated].flatMap(describedBy), ...(found ?? [])]) {
    if (!byStation.get(stationKey(module))?.model) byStation.set(stationKey(module), module);
  }
  return [...byStation.values()].sort((a, b) => stationKey(a) - stationKey(b));
}
