import { grouped, isAtMostOnce, type StationView } from "../src/bus";
import type { Model } from "../src/catalog/types";
import type { Module } from "../src/modules/module";
import type { Network } from "../src/network";
import { stationKey, type Station } from "../src/protocol/address";
import type { BusStatus, KnownModule, ModuleCard } from "./contract";
import { epochOf, type Call } from "./endpoint";
import { problemOf } from "./problem";
import { deployedMaps, mapIdsOn } from "./maps";
import { surveyOf, type Survey } from "./survey";

function chosenFor(module: Module | undefined): Model | undefined {
  try {
    return module?.chosen();
  } catch {
    // The nodes disagree, and say so themselves.
    return undefined;
  }
}

function describe(network: Network, { protocol, address }: Station): KnownModule {
  const station = { protocol, address };
  const module = network.modules.find(station);
  const model = chosenFor(module) ?? module?.identity.lastSeen?.model;
  return {
    ...station,
    model: model?.title ?? null,
    name: module?.identity.lastSeen?.name ?? null,
    state: network.bus.station(station).state,
  };
}

/** The modules that a node has named or that have answered. */
export function knownModules(network: Network): KnownModule[] {
  const modules = network.modules.all.map(({ station }) => describe(network, station));
  return modules.filter(({ model, name, state }) => model !== null || name !== null || state === "online");
}

const statisticsOf = ({ statistics }: StationView): ModuleCard["statistics"] => (statistics.exchanges > 0 ? statistics : null);

function cardsOf(network: Network, survey: Survey): ModuleCard[] {
  const { bus } = network;
  const { settings } = bus;
  const current = network.modules.all.filter((module) => {
    if (chosenFor(module) || mapIdsOn(module).length > 0 || bus.station(module.station).state !== "unknown") return true;
    return module.identity.lastSeen !== undefined && !survey.isVacant(module.station);
  });
  const stations = new Map([...current.map(({ station }) => station), ...survey.found].map((station) => [stationKey(station), station]));

  return [...stations]
    .sort(([a], [b]) => a - b)
    .map(([key, station]) => {
      const finds = survey.found.filter((found) => stationKey(found) === key);
      const known = describe(network, station);
      const elsewhere = finds.filter(({ baudRate, checksum }) => baudRate !== settings.baudRate || checksum === !settings.checksum);
      const found = finds.find((each) => !elsewhere.includes(each)) ?? finds[0];
      // What the module has said of itself since the bus started is newer than any scan.
      const identity = network.modules.find(station)?.identity.lastSeen ? undefined : found;
      return {
        ...known,
        model: known.model ?? identity?.model ?? null,
        name: known.name ?? identity?.name ?? null,
        firmware: found?.firmware ?? null,
        scanned: found !== undefined,
        foundHere: finds.length > elsewhere.length,
        statistics: statisticsOf(bus.station(station)),
        elsewhere: elsewhere.map(({ baudRate, checksum }) => ({ baudRate, checksum })),
        maps: mapIdsOn(network.modules.find(station)),
      };
    });
}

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
    modules: cardsOf(network, survey),
    maps: deployedMaps(call),
    readsOnce: isAtMostOnce(settings),
  };
}
