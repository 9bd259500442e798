import { grouped, isAtMostOnce } from "../src/bus";
import { cardsOf } from "./cards";
import type { BusStatus } from "./contract";
import { epochOf, type Call } from "./endpoint";
import { deployedMaps } from "./maps";
import { problemOf } from "./problem";
import { surveyOf } from "./survey";

/** It sends nothing and opens no port. */
export function busStatus(call: Call): BusStatus {
  const { network, simulator, translations } = call;
  const { link, load, settings } = network.bus;
  const survey = surveyOf(call);
  return {
    epoch: epochOf(network),
    link: link.kind,
    linkProblem: link.kind === "down" ? problemOf(link.error, translations) : undefined,
    highLatency: link.kind === "up" ? link.connection.highLatency?.() : undefined,
    load: load.share,
    overloaded: load.overloaded,
    unanswering: network.bus.unanswering,
    userGroups: load.overloaded ? grouped(network.bus.statistics.users) : [],
    medium: settings.medium.name,
    baudRate: settings.baudRate,
    checksum: settings.checksum,
    simulated: simulator !== undefined,
    scan: survey.status(translations),
    ...cardsOf(network, survey, translations),
    maps: deployedMaps(call),
    readsOnce: isAtMostOnce(settings),
  };
}
