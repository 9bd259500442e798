// The names by which the reading and the permits come. Only the wires can tell of a second sender that is silent, or that looks like the first.
import { excerpt } from "../../../src/text";
import { unless } from "../../common/editor/checks";
import { isEnv, parsed, readByRule, toBoolean, type Draft } from "../../common/editor/draft";
import { RED, translatorFor, type EditorNode } from "../../common/editor/red";
import type { Check } from "../../common/editor/spec";
import { namesReading, PERMITS } from "../fields";
import { sourcesOf } from "./sources";

const t = translatorFor("dcon-threshold");

export const permitsIn = (draft: Draft): ReadonlyMap<string, boolean> =>
  parsed(() => readByRule(PERMITS, draft.get("permits"))) ?? new Map();

export const namedReading: Check = (_, draft) => {
  const remembers = toBoolean(draft.get("remember")) === true && ["onAt", "offAt"].some((key) => draft.is(key, "msg"));
  const [reading, permits] = [draft.text("reading"), permitsIn(draft)];
  const takesNames = reading !== "" || remembers || permits.size > 0;
  return unless(!takesNames || namesReading(reading, permits), "readingName");
};

function sends({ type, topic, names }: EditorNode, name: string): boolean {
  if (type === "dcon-modbus-points") return Array.isArray(names) && names.includes(name);
  return typeof topic === "string" && `/${topic.trim()}`.endsWith(`/${name}`);
}

/** Whether `sends` knows all that this node sends. */
function isPlain({ type, topic, names, split }: EditorNode): boolean {
  if (type === "dcon-modbus-points") return Array.isArray(names) && names.length > 0;
  return type.startsWith("dcon-") && !isEnv(topic) && !toBoolean(split);
}

export function remarkOnNames(draft: Draft): string | undefined {
  const reading = draft.text("reading");
  if (reading === "" || isEnv(reading)) return undefined;
  const sendersOf = (name: string): number => sourcesOf(draft).filter((source) => sends(source, name)).length;
  const names = [reading, ...permitsIn(draft).keys()];
  const shared = names.find((name) => sendersOf(name) > 1);
  if (shared !== undefined) return t("node.remark.sharedName", { name: excerpt(shared) });
  const wired = RED.nodes.filterLinks({ target: { id: draft.nodeId } }).map(({ source }) => source);
  const lacking = wired.length > 0 && wired.every(isPlain) ? names.find((name) => sendersOf(name) === 0) : undefined;
  return lacking === undefined ? undefined : t("node.remark.unsentName", { name: excerpt(lacking) });
}
