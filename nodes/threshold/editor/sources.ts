import { isBlank } from "../../../src/values";
import { toBoolean, toNumber, toWord, type Draft } from "../../common/editor/draft";
import { RED, translatorFor, type EditorNode } from "../../common/editor/red";

const t = translatorFor("dcon-threshold");

/** What a node gives in place of one sensor's number. */
function wrongShape({ type, operation, channel, names, split }: EditorNode): string | undefined {
  if (type === "dcon-modbus-points") {
    const isOne = !Array.isArray(names) || names.length === 1;
    return !toBoolean(split) ? "object" : isOne ? undefined : "several";
  }
  const readsAll = type === "dcon-analog-read" && toWord(operation) !== "read-cjc" && (isBlank(channel) || toWord(channel) === "all");
  return !readsAll ? undefined : toBoolean(split) ? "several" : "array";
}

function remarkOn(source: EditorNode, staleAfterMs: number): string | undefined {
  const shape = wrongShape(source);
  if (shape) return t(`node.remark.${shape}`);
  if (toBoolean(source.onChange)) return t("node.remark.onChange");
  const interval = toNumber(source.interval) ?? 0;
  return interval >= staleAfterMs ? t("node.remark.interval", { interval }) : undefined;
}

/** Whether a node sends booleans or an object, which are permits or limits to a node that takes those. */
function sendsByName(source: EditorNode): boolean {
  if (source.type === "dcon-serve") return !toBoolean(source.split);
  return ["dcon-threshold", "dcon-dio-read", "dcon-modbus-coil"].includes(source.type) || wrongShape(source) === "object";
}

/** Why the read nodes that are wired straight to this one will not keep it supplied with one sensor's readings. */
export function remarkOnSources(draft: Draft): string | undefined {
  const takesNames = draft.text("permits") !== "" || draft.mayBeOn("remember");
  const [source, ...others] = RED.nodes
    .filterLinks({ target: { id: draft.nodeId } })
    .map((link) => link.source)
    .filter(({ type, d: disabled }) => type.startsWith("dcon-") && !disabled)
    .filter((each) => !(takesNames && sendsByName(each)));
  if (others.length > 0) return t("node.remark.several");
  return source && remarkOn(source, toNumber(draft.get("staleAfter")) ?? Infinity);
}
