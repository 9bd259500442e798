// The button that makes a map from a bus's list of devices.
import { MOST_POINTS } from "../../../src/maps/types";
import { startingRows, type Source } from "../../../src/server/served/starting-rows";
import { deviceList } from "../../common/editor/devices";
import { addConfig, chooseConfig } from "../../common/editor/edits";
import { knownModules, learnModules } from "../../common/editor/known";
import { configNodes, labelOfNode, RED, translatorFor, type EditorNode, type Translate } from "../../common/editor/red";
import { pointsOfMap } from "../../common/editor/serving/map-points";
import { MAP_TYPE } from "../../modbus-map/editor/saved-map";

const say: Translate = (key, values) => translatorFor("dcon-serve")(`node.start.${key}`, values);

/** A model that the list leaves to detection is taken from the running bus. */
function sourcesOf(bus: EditorNode): Source[] {
  const known = knownModules(bus.id, "");
  return deviceList(bus).all.flatMap(({ name, fitted, model, mapId, protocol, address }) => {
    const found = known.find((module) => module.protocol === protocol && module.address === address)?.model;
    const points = mapId === undefined ? undefined : pointsOfMap(RED.nodes.node(mapId));
    return name !== undefined && fitted ? { name, model: model ?? found, points } : [];
  });
}

async function startFrom(bus: EditorNode): Promise<void> {
  await learnModules(bus.id);
  const sources = sourcesOf(bus);
  const points = startingRows(sources).slice(0, MOST_POINTS);
  const taken = new Set(points.map(({ name }) => name));
  const isLeftOut = (source: Source): boolean => !taken.has(startingRows([source]).at(-1)?.name);
  const names = sources.flatMap((source) => (isLeftOut(source) ? source.name : [])).join(", ");
  if (points.length > 0) chooseConfig("map", addConfig(MAP_TYPE, { name: say("name"), points }).id);
  const text = [points.length > 0 && say("made", { points: points.length }), names && say("leftOut", { names })].filter(Boolean).join(" ");
  RED.notify($("<p>").text(text), { type: names ? "warning" : "success", timeout: 15_000 });
}

export function offerToStart(button: JQuery): void {
  const listed = (): EditorNode[] => configNodes("dcon-bus").filter((bus) => sourcesOf(bus).length > 0);
  button.on("click", () => {
    const buses = listed();
    const [only, another] = buses;
    if (only && !another) return void startFrom(only);
    const options = buses.map((bus) => ({ label: labelOfNode(bus.id) ?? bus.id, onselect: () => void startFrom(bus) }));
    RED.popover
      .menu({ options: only ? options : [{ label: say("none") }], width: 360, maxHeight: 300, disposeOnClose: true })
      .show({ target: button });
  });
}
