import type { Point } from "../../src/maps/types";
import { Layout } from "../../src/server/served/layout";
import { standInFor } from "../../src/server/served/stand-in";
import { excerpt } from "../../src/text";
import { unless } from "../common/editor/checks";
import { parsed, toInteger, type Draft } from "../common/editor/draft";
import { flag } from "../common/editor/fields/choice";
import { registerFlowNode } from "../common/editor/flow-node";
import { RED, translatorFor } from "../common/editor/red";
import { pointsOfMap } from "../common/editor/serving/map-points";
import { registerView } from "../common/editor/serving/register-view";
import { remarkOnTaken, SERVER_TYPE, suitsServer } from "../common/editor/serving/units";
import type { ConfigCheck } from "../common/editor/spec";
import { SPLIT } from "../common/fields/polling";
import { UNIT } from "../common/fields/serving";
import { MAP_TYPE } from "../modbus-map/editor/saved-map";
import { offerToStart } from "./editor/start-map";
import { STALE_AFTER, USUAL_STALE_AFTER_MS } from "./fields";

const t = translatorFor("dcon-serve");

const pointsOf = (draft: Draft): readonly Point[] | undefined => pointsOfMap(RED.nodes.node(draft.text("map")));

/** Nothing if two points overlap. */
const layoutOf = (points: readonly Point[]): Layout<{ point: Point }> | undefined =>
  parsed(() => new Layout(points.map((point) => ({ point }))));

const canBeServed: ConfigCheck = (map) => {
  const points = pointsOfMap(map);
  return points && (unless(points.length > 0, "emptyMap") ?? unless(layoutOf(points) !== undefined, "overlap"));
};

/** One such point without a value makes a master's whole read fail, which is worth knowing beforehand. */
function noteOn(points: readonly Point[] | undefined): string {
  const layout = points && layoutOf(points);
  if (!layout) return t("node.noList");
  const bare = points.filter((point) => point.readable && point.kind !== "boolean" && !standInFor(point, layout.sharersOf(point)));
  return bare.length > 0 ? t("node.noStandIn", { names: excerpt(bare.map(({ name }) => name).join(", ")) }) : "";
}

registerFlowNode({
  type: "dcon-serve",
  family: "modbus",
  hasBus: false,
  references: { server: { type: SERVER_TYPE }, map: { type: MAP_TYPE, check: canBeServed } },
  fields: {
    unit: { rule: UNIT, initial: 1, check: suitsServer, remark: (draft) => remarkOnTaken([draft.get("unit")], draft) },
    staleAfter: {
      rule: STALE_AFTER,
      initial: USUAL_STALE_AFTER_MS,
      remark: (draft) => (toInteger(draft.get("staleAfter")) === 0 ? t("node.hint.never") : undefined),
    },
    split: flag(SPLIT),
  },
  aside(form) {
    const show = registerView(form.find("[data-registers]"));
    offerToStart(form.find('[data-action="start"]'));
    return (draft) => {
      const [points, unit] = [pointsOf(draft), toInteger(draft.get("unit"))];
      show(
        unit === undefined ? [] : (points?.map((point) => ({ unit, point })) ?? []),
        unit === undefined ? t("node.noList") : noteOn(points),
      );
    };
  },
  doing(draft) {
    return [draft.text("map") === "" ? t("node.palette") : t("node.word", { unit: draft.text("unit") })];
  },
});
