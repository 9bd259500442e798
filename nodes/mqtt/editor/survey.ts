// What the node would publish, as far as the editor can tell.
import { MAP_DEFAULTS, parseMap } from "../../../src/maps/parse-map";
import { Choices } from "../../../src/mqtt/choices";
import { pointSignal, signalsOfModel, type Signal } from "../../../src/mqtt/signals";
import type { ListedDevice } from "../../common/editor/devices";
import { parsed, readByRule, type Draft } from "../../common/editor/draft";
import { RED, type EditorNode } from "../../common/editor/red";
import { recordsIn } from "../../common/editor/saved-values";
import type { Fields, Rule } from "../../common/fields/rule";
import { titleOf } from "../../modbus-map/editor/saved-map";
import { DEVICES, signalSettings } from "../fields";

export interface Surveyed extends ListedDevice {
  readonly name: string;
  readonly title: string;
  /** Absent while its model is not detected, or if its map is wrong or has variables. */
  readonly signals: readonly Signal[] | undefined;
  /** Its row gives the signals. What a running bus has detected may be stale. */
  readonly isCertain: boolean;
  readonly isChosen: boolean;
  readonly choices: Choices;
}

/** Each check of each field asks, and an edit replaces a map's `points`. */
const parsedMaps = new WeakMap<EditorNode, { readonly from: readonly unknown[]; readonly signals: readonly Signal[] | undefined }>();

function signalsOfMap(map: EditorNode): readonly Signal[] | undefined {
  const from = Object.keys(MAP_DEFAULTS).map((field) => map[field]);
  if (!parsedMaps.get(map)?.from.every((value, index) => value === from[index])) {
    const signals = parsed(() => parseMap({ ...map, points: recordsIn(map.points) ?? map.points }).points.map(pointSignal));
    parsedMaps.set(map, { from, signals });
  }
  return parsedMaps.get(map)?.signals;
}

/** A field that is wrong, or that a variable gives, counts as blank. */
export const fieldsOf = (draft: Draft): Fields => ({
  get: <T>(rule: Rule<T>): T => parsed(() => readByRule(rule, draft.get(rule.key))) ?? readByRule(rule, undefined),
});

function describe(device: ListedDevice, draft: Draft): Pick<Surveyed, "title" | "signals" | "isCertain"> {
  const { mapId, protocol, address } = device;
  const map = mapId === undefined ? undefined : RED.nodes.node(mapId);
  if (mapId !== undefined) return { title: map ? titleOf(map) : "", signals: map ? signalsOfMap(map) : undefined, isCertain: true };
  const model = device.model ?? draft.modules.find((module) => module.protocol === protocol && module.address === address)?.model;
  return { title: model?.title ?? "", signals: model && signalsOfModel(model), isCertain: device.model !== undefined };
}

const surveys = new WeakMap<Draft, Surveyed[]>();

/** The bus's devices that have something to publish. */
export function survey(draft: Draft): Surveyed[] {
  const known = surveys.get(draft);
  if (known) return known;
  const fields = fieldsOf(draft);
  const [settings, chosen] = [signalSettings(fields), fields.get(DEVICES)];
  const devices = draft.devices.names.flatMap((name) => {
    const device = draft.devices.named(name);
    if (!device || (device.protocol === "modbus" && !device.model && device.mapId === undefined)) return [];
    const isChosen = chosen.length === 0 || chosen.includes(name);
    return { ...device, name, ...describe(device, draft), isChosen, choices: new Choices(name, settings, device.mapId !== undefined) };
  });
  surveys.set(draft, devices);
  return devices;
}

export const published = (draft: Draft): Surveyed[] => survey(draft).filter(({ isChosen, fitted }) => isChosen && fitted);
