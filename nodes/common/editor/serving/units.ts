// What is said about a unit number on a server.
import { LAST_SLAVE } from "../../../../src/server/rtu/slave-numbers";
import { unless } from "../checks";
import type { Draft } from "../draft";
import { isEnabled, RED, translate, type EditorNode } from "../red";
import { recordsIn, toInteger, toWord } from "../saved-values";
import type { Check } from "../spec";

export const SERVER_TYPE = "dcon-server";

export const suitsServer: Check = (value, draft) => {
  const isSerial = toWord(RED.nodes.node(draft.text("server"))?.transport) === "serial";
  return unless(!isSerial || toInteger(value, 1, LAST_SLAVE) !== undefined, "integer", { min: 1, max: LAST_SLAVE });
};

const unitsOf = (node: EditorNode): unknown[] =>
  node.type === "dcon-gateway" ? (recordsIn(node.units) ?? []).map(({ unit }) => unit) : [node.unit];

/** The unit numbers that other nodes offer on the node's server. */
export function takenUnits(draft: Draft): Set<number> {
  const others = RED.nodes.node(draft.text("server"))?.users?.filter((node) => node.id !== draft.nodeId && isEnabled(node)) ?? [];
  return new Set(others.flatMap(unitsOf).flatMap((unit) => toInteger(unit) ?? []));
}

/** It is a remark, since an edit of the other node does not check this one again. */
export function remarkOnTaken(units: readonly unknown[], draft: Draft): string | undefined {
  const taken = takenUnits(draft);
  const unit = units.map((each) => toInteger(each)).find((each) => each !== undefined && taken.has(each));
  return unit === undefined ? undefined : translate("hint.unitTaken", { unit });
}
