import type { Model } from "../src/catalog/types";
import { checkOf } from "../src/features/kept/check";
import type { Module } from "../src/modules/module";
import type { Network } from "../src/network";
import { stationKey, type Station } from "../src/protocol/address";
import type { Translations } from "../src/text";
import { looksLikeOneDevice } from "./any-unit";
import type { KnownModule, ListedDevice, ModuleCard } from "./contract";
import { mapIdsOn } from "./maps";
import { problemOf } from "./problem";
import type { Survey } from "./survey";

function chosenFor(module: Module | undefined): Model | undefined {
  try {
    return module?.chosen();
  } catch {
    // The nodes disagree, and say so themselves.
    return undefined;
  }
}

const isNamedByNodes = (module: Module | undefined): boolean => chosenFor(module) !== undefined || mapIdsOn(module).length > 0;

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

function listedAt({ modules }: Network, station: Station, translations: Translations): ListedDevice | null {
  const row = modules.devices.rowFor(station);
  if (!row) return null;
  const listed = { name: row.name ?? null, row: row.row, keep: null, differences: null };
  if ("error" in row) return { ...listed, fitted: true, problem: problemOf(row.error, translations) };
  const check = row.fitted ? checkOf(modules.at(station)) : undefined;
  const mismatch = check?.mismatch && problemOf(check.mismatch, translations);
  return { ...listed, fitted: row.fitted, keep: check?.keep ?? row.keep ?? null, differences: check?.differences ?? null, mismatch };
}

function cardFor(network: Network, { findings, occupants }: Survey, station: Station, translations: Translations): ModuleCard {
  const { bus } = network;
  const module = network.modules.find(station);
  const known = describe(network, station);
  const { statistics, heardAt, profile } = bus.station(station);
  const { finding, found, foundHere, elsewhere } = findings.verdictOn(station, bus);
  // What the module has said of itself since the bus started is newer than any scan.
  const hasSpoken = module?.identity.lastSeen !== undefined;
  const identity = hasSpoken ? undefined : found;
  return {
    ...known,
    device: listedAt(network, station, translations),
    line: { baudRate: profile.baudRate, checksum: station.protocol === "dcon" ? profile.checksum : null },
    readsOnce: profile.atMostOnce,
    id: occupants.idAt(station, hasSpoken ? known.name : (found?.name ?? undefined)),
    model: known.model ?? identity?.model ?? null,
    name: known.name ?? identity?.name ?? null,
    firmware: found && (!hasSpoken || found.name === known.name) ? found.firmware : null,
    scanned: found !== undefined,
    foundHere,
    finding,
    heardAgo: Number.isFinite(heardAt) ? Math.floor((bus.clock.now() - heardAt) / 1000) : null,
    statistics: statistics.exchanges > 0 ? statistics : null,
    elsewhere: elsewhere.map(({ baudRate, checksum }) => ({ baudRate, checksum })),
    maps: [...new Set([network.modules.devices.at(station)?.mapId ?? [], mapIdsOn(module)].flat())],
  };
}

function stationsWithCards({ bus, modules }: Network, { findings }: Survey): Station[] {
  const current = modules.all.filter((module) => {
    const { state } = module.health;
    if (isNamedByNodes(module) || state === "offline") return true;
    return (state === "online" || module.identity.lastSeen !== undefined) && findings.verdictOn(module.station, bus).finding !== "missing";
  });
  const { all, bad } = modules.devices;
  const listed = [...all, ...bad.flatMap(({ stations }) => stations.slice(0, 1))];
  const stations = new Map(
    [...current.map(({ station }) => station), ...findings.stations, ...listed].map((each) => [stationKey(each), each]),
  );
  return [...stations].sort(([a], [b]) => a - b).map(([, station]) => station);
}

/** If one device answers as every unit: the card that stands for it, and those that only repeat it. */
function repeatsIn(cards: readonly ModuleCard[], network: Network, survey: Survey): { of?: ModuleCard; repeats: Set<ModuleCard> } {
  const units = cards.filter(({ protocol }) => protocol === "modbus");
  const of = units.find(({ address }) => address !== 0);
  if (!of || survey.metSilentUnit || !looksLikeOneDevice(units.map(({ address }) => address))) return { repeats: new Set() };
  const isWanted = (card: ModuleCard): boolean =>
    card.device !== null || network.bus.station(card).isInUse || isNamedByNodes(network.modules.find(card)) || survey.wasSingledOut(card);
  return { of, repeats: new Set(units.filter((card) => card !== of && card.name === of.name && !isWanted(card))) };
}

export function cardsOf(
  network: Network,
  survey: Survey,
  translations: Translations = {},
): { modules: ModuleCard[]; anyUnit: number | undefined } {
  const cards = stationsWithCards(network, survey).map((station) => cardFor(network, survey, station, translations));
  const { of, repeats } = repeatsIn(cards, network, survey);
  return { modules: cards.filter((card) => !repeats.has(card)), anyUnit: repeats.size > 0 ? of?.address : undefined };
}

/** The modules that a node has named or that have answered, as far as they have cards. */
export function knownModules(network: Network, survey: Survey): KnownModule[] {
  const carded = new Set(cardsOf(network, survey).modules.map(stationKey));
  const modules = network.modules.all.flatMap(({ station }) => (carded.has(stationKey(station)) ? describe(network, station) : []));
  return modules
    .map((module) => ({ ...module, listedAs: network.modules.devices.at(module)?.name }))
    .filter(({ model, name, state, listedAs }) => model !== null || name !== null || state === "online" || listedAs !== undefined);
}
