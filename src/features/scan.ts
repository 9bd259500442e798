import type { Owner, Turn } from "../bus/job";
import { findModel } from "../catalog/lookup";
import type { Identity } from "../dialects/dcon/identity";
import { PROBES, unanswered, type Ask, type Found, type Probe } from "../dialects/probes";
import { hasCode } from "../errors";
import type { Modules } from "../modules/modules";
import type { Protocol, Station } from "../protocol/address";
import { BAUD_RATES } from "../protocol/line";
import type { Request } from "../protocol/request";
import type { Feeder } from "./watchdog/feeder";

export interface ScanOptions {
  readonly from: number;
  readonly to: number;
  readonly protocols: readonly Protocol[];
  readonly timeoutMs: number;
  readonly deep: boolean;
}

export interface ScanProgress {
  readonly done: number;
  readonly total: number;
  readonly found: readonly Found[];
  /** Addresses where something answered, but never intelligibly: often two modules at one address. */
  readonly garbled: readonly Station[];
}

/** By its name, not the model's title: a bare 4060 is shown as an R4060, but may lack an R4060's commands. */
function sightingOf({ protocol, name, model }: Found): Identity {
  const named = name !== null && model !== null ? [name, model].map(findModel) : [];
  // An ADAM has one name in both protocols.
  return { name: name ?? undefined, model: named.find((each) => each?.protocol === protocol) };
}

function* probesFor({ bus }: Modules, options: ScanOptions, canTune: boolean): Generator<Probe> {
  const { baudRate: ownRate, checksum: ownChecksum, medium } = bus.settings;
  for (const baudRate of new Set([ownRate, ...(options.deep && canTune ? BAUD_RATES : [])])) {
    for (const protocol of options.protocols) {
      for (const checksum of options.deep && PROBES[protocol].hasChecksum ? [ownChecksum, !ownChecksum] : [ownChecksum]) {
        for (let address = options.from; address <= options.to; address++) {
          if (!medium.isBroadcast({ protocol, address })) yield { protocol, address, baudRate, checksum };
        }
      }
    }
  }
}

/**
 * The bus waits for late replies to all that went unanswered. One at another baud rate or checksum setting can never pass
 * for the next probe's, and a module's true replies would be spent on them one by one.
 */
function apart<T>(request: Request<T>, probe: Probe, ownSettings: boolean, currentRate: () => number): Request<T> {
  return {
    ...request,
    signature: ownSettings ? request.signature : `${request.signature} ${probe.baudRate} ${probe.checksum}`,
    judge: (frame) => (currentRate() === probe.baudRate ? request.judge(frame) : { kind: "foreign" }),
  };
}

/** Only reads, one question a turn, in the time that flows leave over. Dismissing `owner` ends it with `CLOSED`. */
export async function scan(
  { modules, feeder }: { readonly modules: Modules; readonly feeder: Feeder },
  owner: Owner,
  options: ScanOptions,
  progress: (progress: ScanProgress) => void,
): Promise<ScanProgress> {
  const { bus } = modules;
  feeder.checkTimeout(options.timeoutMs);
  const inBackground = <T>(work: (turn: Turn) => Promise<T>): Promise<T> => bus.run({ lane: "background", owner, work });
  const link = await inBackground(() => Promise.resolve(bus.link.state));
  const canTune = link.kind === "up" && link.connection.setBaudRate !== undefined;
  const probes = [...probesFor(modules, options, canTune)];
  const state = { done: 0, total: probes.length, found: [] as Found[], garbled: [] as Station[] };
  let currentRate = bus.settings.baudRate;

  for (const probe of probes) {
    const { protocol, address, baudRate, checksum } = probe;
    const ownSettings = baudRate === bus.settings.baudRate && checksum === bus.settings.checksum;
    currentRate = baudRate;
    const ask: Ask = (request, first = false) => {
      const search = { baudRate, timeoutMs: first ? options.timeoutMs : Math.max(options.timeoutMs, bus.settings.timeoutMs) };
      const searching = { ...apart(request, probe, ownSettings, () => currentRate), search };
      const once = (): ReturnType<Ask> => inBackground((turn) => turn.ask(searching));
      const again = (error: unknown): boolean => hasCode(error, "CHECKSUM", "BAD_REPLY") || (!first && hasCode(error, "TIMEOUT"));
      return once().catch((error: unknown) => (again(error) ? once() : Promise.reject(error))) as Promise<never>;
    };
    const found = await PROBES[protocol].probe(probe, ask).catch((error: unknown) => {
      if (ownSettings && hasCode(error, "CHECKSUM", "BAD_REPLY")) state.garbled.push({ protocol, address });
      return unanswered(error);
    });
    if (found && !state.found.some((other) => JSON.stringify(other) === JSON.stringify(found))) state.found.push(found);
    if (found && ownSettings) modules.at(found).sighting = sightingOf(found);
    state.done++;
    progress(state);
  }
  return state;
}
