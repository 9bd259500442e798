import { unless } from "../../common/editor/checks";
import type { Option } from "../../common/editor/controls/select";
import { configNodes, RED, translate } from "../../common/editor/red";
import type { Check } from "../../common/editor/spec";
import { mapAsModel, mapIdIn } from "../../common/simulated-map";
import { MAP_TYPE, rowsIn, say, titleOf } from "../../modbus-map/editor/saved-map";

/** The maps that a simulated unit can be served from. */
export function mapOptions(): Option[] {
  return configNodes(MAP_TYPE).map((map) => {
    const label = titleOf(map) || say("label", { points: rowsIn(map.points)?.length ?? "?" });
    return { value: mapAsModel(map.id), label, group: translate("choice.maps") };
  });
}

export const aMap: Check = (model) => unless(RED.nodes.node(mapIdIn(model) ?? "")?.type === MAP_TYPE, "noMap");
