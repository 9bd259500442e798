// Two buttons under the map, which spare a new user the dialogs of a map and of a bus.
import { LIBRARY } from "../../../src/maps/library";
import { readAddress } from "../../../src/protocol/address";
import { isBlank, isRecord } from "../../../src/values";
import { toWord, type Draft } from "../../common/editor/draft";
import { addConfig, chooseConfig, editNode, isOnLockedFlow } from "../../common/editor/edits";
import { configNodes, NEW_CONFIG, RED, translatorFor, type EditorNode, type Translate } from "../../common/editor/red";
import { mapAsModel } from "../../common/simulated-map";
import { MAP_TYPE, rowsIn } from "../../modbus-map/editor/saved-map";

const say: Translate = (key, values) => translatorFor("dcon-modbus-points")(`node.shortcut.${key}`, values);

/** Ten meters of one type share one map, so a global one that has just this device is taken again. */
function mapOfDevice(library: string): EditorNode {
  const isPlain = (map: EditorNode): boolean => map.library === library && !map.z && !map.d && rowsIn(map.points)?.length === 0;
  return configNodes(MAP_TYPE).find(isPlain) ?? addConfig(MAP_TYPE, { library });
}

function offerDevices(button: JQuery): void {
  const options = LIBRARY.map(({ id, title }) => ({ label: title, onselect: () => chooseConfig("map", mapOfDevice(id).id) }));
  RED.popover.menu({ options, width: 320, maxHeight: 420, disposeOnClose: true }).show({ target: button });
}

/** A simulated unit that the node lacks: on its simulator bus, or on a new one if it has no bus. */
interface Simulation {
  readonly bus: EditorNode | undefined;
  readonly modules: readonly object[];
  readonly address: number;
}

function simulationFor(draft: Draft): Simulation | undefined {
  const [map, bus] = [RED.nodes.node(draft.text("map")), RED.nodes.node(draft.text("bus")) ?? undefined];
  const canHaveIt = bus ? toWord(bus.transport) === "simulator" && !isOnLockedFlow(bus) : ["", NEW_CONFIG].includes(draft.text("bus"));
  const modules = isBlank(bus?.modules) ? [] : bus?.modules;
  if (!map || !canHaveIt || !Array.isArray(modules) || !modules.every(isRecord)) return undefined;
  const isFree = (address: number): boolean =>
    ![...modules, ...(draft.devices.rows ?? [])].some((row) => readAddress(row.address) === address);
  const firstFree = Array.from({ length: 247 }, (_, index) => index + 1).find(isFree);
  const address = isBlank(draft.get("address")) ? firstFree : readAddress(draft.get("address"));
  return address && isFree(address) ? { bus, modules, address } : undefined;
}

function simulate(mapId: string, { bus, modules: others, address }: Simulation): void {
  const modules = [...others, { address: String(address), model: mapAsModel(mapId) }];
  if (bus) editNode(bus, { modules });
  else chooseConfig("bus", addConfig("dcon-bus", { transport: "simulator", modules }).id);
  $("#node-input-address").val(address).trigger("change");
}

export function shortcuts(form: JQuery): (draft: Draft) => void {
  const [pick, tryIt] = [form.find('[data-action="library"]'), form.find('[data-action="simulate"]')];
  pick.on("click", () => offerDevices(pick));
  return (draft) => {
    const simulation = simulationFor(draft);
    tryIt.toggle(simulation !== undefined).off("click");
    if (!simulation) return;
    tryIt.attr("title", say(simulation.bus ? "onThisBus" : "onNewBus", { address: simulation.address }));
    tryIt.on("click", () => simulate(draft.text("map"), simulation));
  };
}
