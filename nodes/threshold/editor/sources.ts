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

function remarkOnPolls(source: EditorNode, staleAfterMs: number): string | undefined {
  if (toBoolean(source.onChange)) return t("node.remark.onChange");
  const interval = toNumber(source.interval) ?? 0;
  return interval >= staleAfterMs ? t("node.remark.interval", { interval }) : undefined;
}

/** This package's nodes that are wired straight to this one. */
export const sourcesOf = (draft: Draft): EditorNode[] =>
  RED.nodes
    .filterLinks({ target: { id: draft.nodeId } })
    .map((link) => link.source)
    .filter(({ type, d: disabled }) => type.startsWith("dcon-") && !disabled);

/** Why those nodes will not keep it supplied with one sensor's readings, and with its permits. */
export function remarkOnSources(draft: Draft): string | undefined {
  const sources = sourcesOf(draft);
  const staleAfterMs = toNumber(draft.get("staleAfter")) ?? Infinity;
  if (draft.text("reading") !== "") return sources.map((source) => remarkOnPolls(source, staleAfterMs)).find(Boolean);
  const [source, ...others] = sources;
  if (others.length > 0) return t("node.remark.several");
  const shape = source && wrongShape(source);
  return shape ? t(`node.remark.${shape}`) : source && remarkOnPolls(source, staleAfterMs);
}
