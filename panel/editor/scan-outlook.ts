import type { ScanStatus } from "../contract";
import { say } from "./ui";

const SECONDS_UP_TO = 90;

function duration(seconds: number): string {
  if (seconds > SECONDS_UP_TO) return say("scan.minutes", { minutes: Math.round(seconds / 60) });
  return say("scan.seconds", { seconds: seconds > 10 ? 5 * Math.round(seconds / 5) : seconds });
}

/** What a scan has not tried, so that "2 found" is never taken for all that there is. */
export function outlookOf({ state, untried, leftOut }: ScanStatus): string {
  const stages = untried.map(({ kind, seconds }) => ({ what: say(`scan.stage.${kind}`), time: duration(seconds) }));
  const others = leftOut.map((each) => say(`scan.leftOut.${each}`));
  const sentence = (key: string, items: string[]): string => (items.length > 0 ? say(key, { list: items.join(say("comma")) }) : "");
  if (state === "failed") return "";
  if (state !== "running") return sentence("scan.notTried", [...new Set([...stages.map(({ what }) => what), ...others])]);
  const parts = stages.map((stage) => say("scan.takes", stage));
  return `${sentence("scan.notYet", parts)} ${sentence("scan.notAtAll", others)}`.trim();
}
