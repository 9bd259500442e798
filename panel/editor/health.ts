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

function withCounts({ statistics }: ModuleCard, colour: string, text: string): Health {
  const { roundTripMs = null, timeouts = 0, checksumErrors = 0 } = statistics ?? {};
  const facts = [
    text,
    colour === "green" && roundTripMs !== null && `${Math.round(roundTripMs)} ms`,
    timeouts > 0 && say("health.timeouts", { timeouts }),
    checksumErrors > 0 && say("health.checksumErrors", { checksumErrors }),
  ];
  return { colour, text: facts.filter(Boolean).join(" · ") };
}

/** The latest that is known of whether a module answers. It is green only for one that has just done so. */
export function healthOf(module: ModuleCard, { link, unanswering }: BusStatus): Health {
  const { state, finding, heardAgo } = module;
  if (link === "down" || link === "connecting") return { colour: "grey", text: say("health.noLink") };
  if (finding !== null && finding !== "here") return ofFinding(finding);
  const isUnanswering = state === "offline" || unanswering.some((each) => stationKey(each) === stationKey(module));
  if (link === "idle" && (isUnanswering || state === "online")) {
    return { colour: "grey", text: say(`health.was.${isUnanswering ? "offline" : "online"}`) };
  }
  if (state === "offline") return withCounts(module, "red", say("health.offline"));
  if (isUnanswering) return withCounts(module, "yellow", say("health.was.offline"));
  if (heardAgo !== null && heardAgo <= ONLINE_FOR) return withCounts(module, "green", say("health.online"));
  if (finding) return ofFinding(finding);
  if (heardAgo === null) return { colour: "grey", text: say("health.unknown") };
  return withCounts(module, "grey", say("health.heardAgo", { time: showAge(heardAgo) }));
}
