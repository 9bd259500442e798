import type { NodeAPI } from "node-red";
import { DconError, textOf } from "../../src/errors";
import { exponentWarning } from "../../src/maps/link-points";
import { parseMap, rowError } from "../../src/maps/parse-map";
import type { RegisterMap } from "../../src/maps/types";
import { t } from "../../src/text";
import { NUMBERING, ORDER } from "../common/fields/modbus";
import type { Rule } from "../common/fields/rule";
import { settingsOf, type Config } from "../common/runtime/host";
import { hostTranslations } from "../common/runtime/language";
import type { MapNode } from "../common/runtime/map-node";
import { emptyVariableText } from "../common/runtime/settings";
import { BIT_WRITES, LIBRARY_ID, MAX_COUNT, MAX_GAP, OFFS_FIRST, POINTS, WRITE_MULTIPLE } from "./fields";

function readMap(RED: NodeAPI, node: MapNode, config: Config): RegisterMap {
  const settings = settingsOf(RED, node, config);
  const rules = [LIBRARY_ID, NUMBERING, ORDER, MAX_GAP, MAX_COUNT, WRITE_MULTIPLE, OFFS_FIRST, BIT_WRITES];
  const fields = rules.map((rule: Rule) => [rule.key, settings.get(rule)]);
  const rows = settings.get(POINTS);
  // A blank cell takes its default, and a default scale or table would give another value that looks right.
  const empty = settings.emptyCell("points");
  if (empty) throw rowError((rows as unknown[])[empty.index], empty.index, emptyVariableText(empty.column, empty.variable));
  return parseMap({ ...Object.fromEntries(fields), points: rows });
}

export = function (RED: NodeAPI): void {
  RED.nodes.registerType("dcon-modbus-map", function (this: MapNode, config: Config) {
    RED.nodes.createNode(this, config);
    try {
      this.state = { kind: "ready", map: readMap(RED, this, config) };
      const warning = exponentWarning(this.state.map);
      if (warning) this.warn(warning.render(hostTranslations(RED)));
    } catch (cause) {
      const error = new DconError("BAD_CONFIG", t`The map "${this.name || this.id}" has a wrong setting: ${textOf(cause)}`);
      this.state = { kind: "broken", error };
      this.warn(error.text.render(hostTranslations(RED)));
    }
  });
};
