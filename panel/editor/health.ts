import { stationKey } from "../../src/protocol/address";
import type { BusStatus, Finding, ModuleCard } from "../contract";
import { say } from "./ui";

interface Health {
  readonly colour: string;
  readonly text: string;
}

/** The bus learns that a module has gone only by asking it, so a reply counts for this many seconds. */
const ONLINE_FOR = 10;

const FINDING_COLOURS: Readonly<Record<Finding, string>> = {
  here: "blue",
  elsewhere: "blue",
  assumed: "yellow",
  outdated: "grey",
  missing: "red",
  unsettled: "yellow",
};

const ofFinding = (finding: Finding): Health => ({ colour: FINDING_COLOURS[finding], text: say(`health.finding.${finding}`) });

const showAge = (seconds: number): string =>
  seconds < 120 ? say("scan.seconds", { seconds }) : say("scan.minutes", { minutes: Math.floor(seconds / 60) });

/** With its date, unless that is today's. */
function showTime(at: number): string {
  const time = new Date(at);
  const isToday = time.toDateString() === new Date().toDateString();
  return time.toLocaleString(say("language"), { timeStyle: "short", dateStyle: isToday ? undefined : "medium" });
}

function showState({ statistics }: ModuleCard, state: "online" | "offline"): string {
  const since = statistics?.state === state ? statistics.since : null;
  return since === null ? say(`health.${state}`) : say(`health.since.${state}`, { time: showTime(since) });
}

function withCounts({ statistics }: ModuleCard, colour: string, text: string): Health {
  const { roundTripMs = null, timeouts = 0, checksumErrors = 0, outages = 0, lastError } = statistics ?? {};
  const facts = [
    text,
    colour === "green" && roundTripMs !== null && `${Math.round(roundTripMs)} ms`,
    outages > 0 && say("health.outages", { outages }),
    timeouts > 0 && say("health.timeouts", { timeouts }),
    checksumErrors > 0 && say("health.checksumErrors", { checksumErrors }),
    lastError && say("health.lastError", { code: lastError.code, time: showTime(lastError.at) }),
  ];
  return { colour, text: facts.filter(Boolean).join(" · ") };
}

/** The latest that is known of whether a module answers. It is green only for one that has just done so. */
export function healthOf(module: ModuleCard, { link, unanswering }: BusStatus): Health {
  const { state, finding, heardAgo, device } = module;
  if (device?.problem) return { colour: "red", text: say("health.badRow") };
  if (device?.fitted === false) return { colour: "grey", text: say("health.notFitted") };
  if (link === "down" || link === "connecting") return { colour: "grey", text: say("health.noLink") };
  if (finding !== null && finding !== "here") return ofFinding(finding);
  const isUnanswering = state === "offline" || unanswering.some((each) => stationKey(each) === stationKey(module));
  if (link === "idle" && (isUnanswering || state === "online")) {
    return { colour: "grey", text: say(`health.was.${isUnanswering ? "offline" : "online"}`) };
  }
  if (state === "offline") return withCounts(module, "red", showState(module, "offline"));
  if (isUnanswering) return withCounts(module, "yellow", say("health.was.offline"));
  if (device?.mismatch) return withCounts(module, "red", say("health.differs"));
  if (heardAgo !== null && heardAgo <= ONLINE_FOR) return withCounts(module, "green", showState(module, "online"));
  if (finding) return ofFinding(finding);
  if (heardAgo === null) return { colour: "grey", text: say("health.unknown") };
  return withCounts(module, "grey", say("health.heardAgo", { time: showAge(heardAgo) }));
}
