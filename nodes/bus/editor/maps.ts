import { unless } from "../../common/editor/checks";
import type { Option } from "../../common/editor/controls/select";
import { configNodes, RED, translate, type EditorNode } from "../../common/editor/red";
import type { Check } from "../../common/editor/spec";
import { mapAsModel, mapIdIn } from "../../common/simulated-map";
import { MAP_TYPE, rowsIn, say, titleOf } from "../../modbus-map/editor/saved-map";

/** The maps that a row can have as its model. */
export function mapOptions(suits: (map: EditorNode) => boolean = () => true): Option[] {
  return configNodes(MAP_TYPE)
    .filter(suits)
    .map((map) => {
      const label = titleOf(map) || say("label", { points: rowsIn(map.points)?.length ?? "?" });
      return { value: mapAsModel(map.id), label, group: translate("choice.maps") };
    });
}

export const aMap: Check = (model) => unless(RED.nodes.node(mapIdIn(model) ?? "")?.type === MAP_TYPE, "noMap");
