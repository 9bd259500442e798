import { DIRECTIONS } from "../../../src/features/threshold";
import { isEnv, toNumber, type Draft } from "../../common/editor/draft";
import { translatorFor } from "../../common/editor/red";
import { permitsIn } from "./names";

const t = translatorFor("dcon-threshold");

/** Nothing for a limit that is missing or wrong. */
function limitIn(draft: Draft, field: string): string | undefined {
  if (draft.is(field, "msg")) return `msg.${field}`;
  return isEnv(draft.get(field)) ? draft.text(field) : toNumber(draft.get(field))?.toString();
}

function limitsIn(draft: Draft): { onAt: string; offAt: string } | undefined {
  const [onAt, offAt] = [limitIn(draft, "onAt"), limitIn(draft, "offAt")];
  return onAt && offAt ? { onAt, offAt } : undefined;
}

const directionIn = (draft: Draft): string => DIRECTIONS.find((each) => draft.is("onWhen", each)) ?? "either";

function permitsInWords(draft: Draft): string {
  if (isEnv(draft.get("permits"))) return draft.text("permits");
  return [...permitsIn(draft)].map(([name, says]) => `${name} = ${says}`).join(", ");
}

/** What the node will do. */
export function sentence(draft: Draft, crossed: boolean): string {
  const limits = limitsIn(draft);
  if (!limits || crossed) return t(`node.effect.${crossed ? "crossed" : "missing"}`);
  const minOffMs = toNumber(draft.get("minOff"), 1);
  const permits = permitsInWords(draft);
  const byLimits = t(`node.effect.${directionIn(draft)}`, limits);
  const effect = permits ? t("node.effect.permits", { effect: byLimits, permits }) : byLimits;
  return minOffMs ? t("node.effect.minOff", { effect, seconds: minOffMs / 1000 }) : effect;
}

/** The limits, for the label. */
export function shortly(draft: Draft): string | undefined {
  const limits = limitsIn(draft);
  return limits && t(`node.word.${directionIn(draft)}`, limits);
}
