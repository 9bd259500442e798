import { isBlank } from "../../../src/values";
import { toBoolean, toNumber, toWord, type Draft } from "../../common/editor/draft";
import { RED, translatorFor, type EditorNode } from "../../common/editor/red";

const t = translatorFor("dcon-threshold");

function givesArray({ type, operation, channel, split }: EditorNode): boolean {
  return (
    type === "dcon-analog-read" && toWord(operation) !== "read-cjc" && (isBlank(channel) || toWord(channel) === "all") && !toBoolean(split)
  );
}

function doubtAbout(source: EditorNode, staleAfterMs: number): string | undefined {
  if (givesArray(source)) return t("node.doubt.array");
  if (toBoolean(source.onChange)) return t("node.doubt.onChange");
  const interval = toNumber(source.interval) ?? 0;
  return interval >= staleAfterMs ? t("node.doubt.interval", { interval }) : undefined;
}

/** Why a read node that is wired straight to this one will not keep it supplied with readings. */
export function doubtSources(draft: Draft): string | undefined {
  return RED.nodes
    .filterLinks({ target: { id: draft.nodeId } })
    .filter(({ source }) => source.type.startsWith("dcon-"))
    .map(({ source }) => doubtAbout(source, toNumber(draft.get("staleAfter")) ?? Infinity))
    .find(Boolean);
}
