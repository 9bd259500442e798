import { unless } from "../common/editor/checks";
import { choice, flag } from "../common/editor/fields/choice";
import { unitAddress } from "../common/editor/fields/modbus";
import { mayDo, pollingFields } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import type { ConfigCheck } from "../common/editor/spec";
import { SPLIT } from "../common/fields/polling";
import { allRowsOf, MAP_TYPE, titleOf } from "../modbus-map/editor/saved-map";
import { listedMap, mapOf, overridesListedMap } from "./editor/chosen-map";
import { knownNames, namesBox, namesIn } from "./editor/names";
import { restFields } from "./editor/rest";
import { shortcuts } from "./editor/shortcuts";
import { NAMES, OPERATION, WRITE_IF_DIFFERENT } from "./fields";

const hasPoints: ConfigCheck = (map) => unless(allRowsOf(map)?.length !== 0, "emptyMap");

registerFlowNode({
  type: "dcon-modbus-points",
  family: "modbus",
  writes: mayDo("write"),
  references: { map: { type: MAP_TYPE, check: hasPoints, ifEmpty: listedMap } },
  fields: {
    address: unitAddress(),
    operation: choice(OPERATION),
    names: { rule: NAMES, control: namesBox, check: knownNames },
    writeIfDifferent: { ...flag(WRITE_IF_DIFFERENT, mayDo("write")), ifHidden: "ignored" },
    ...restFields,
    ...pollingFields(["read"]),
    split: flag(SPLIT, mayDo("read")),
  },
  aside: shortcuts,
  notes: { write: (draft) => draft.is("operation", "write"), otherMap: overridesListedMap },
  doing(draft, t) {
    const names = namesIn(draft.get("names"));
    // A device's name says more than its map's.
    const map = draft.device ? undefined : mapOf(draft);
    return [operationUnless("read", draft), (names.length === 1 && names[0]) || (map && titleOf(map)) || t("node.word")];
  },
});
