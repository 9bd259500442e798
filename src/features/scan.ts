import type { Owner, Turn } from "../bus/job";
import { findModel } from "../catalog/lookup";
import { hasCode, tolerate } from "../errors";
import type { Protocol, Station } from "../protocol/address";
import { baudRateOf, CHECKSUM_BIT } from "../protocol/dcon";
import { dconRequest, READ_CONFIGURATION, READ_FIRMWARE } from "../protocol/dcon-request";
import { BAUD_RATES } from "../protocol/line";
import { modbusRequest, readWords } from "../protocol/modbus-request";
import type { Request } from "../protocol/request";
import { checkedAgainst, doubleCheck, identityOf, READ_NAME, type AskDcon } from "../modules/detect";
import type { Identity } from "../modules/module";
import type { Modules } from "../modules/modules";
import type { Feeder } from "./watchdog/feeder";
import { READ_M7244_IDENTITY } from "./setup/m7244";

export interface ScanOptions {
  readonly from: number;
  readonly to: number;
  readonly protocols: readonly Protocol[];
  readonly timeoutMs: number;
  readonly deep: boolean;
}

export interface Found extends Station {
  readonly name: string | null;
  readonly model: string | null;
  readonly firmware: string | null;
  readonly baudRate: number;
  /** `null` for Modbus. */
  readonly checksum: boolean | null;
}

export interface ScanProgress {
  readonly done: number;
  readonly total: number;
  readonly found: readonly Found[];
  /** Addresses where something answered, but never intelligibly: often two modules at one address. */
  readonly garbled: readonly Station[];
}

interface Probe extends Station {
  readonly baudRate: number;
  readonly checksum: boolean;
}

/** Asks with the probe's line settings. A question that is no `first` one has the bus's timeout, and a second try. */
type Ask = <T>(request: Request<T>, first?: boolean) => Promise<T>;

const unanswered = tolerate("TIMEOUT", "CHECKSUM", "BAD_REPLY", "REJECTED", "MODBUS_EXCEPTION");

async function probeDcon(probe: Probe, ask: Ask): Promise<Found | undefined> {
  const { protocol, address, baudRate, checksum } = probe;
  const askDcon: AskDcon = (command) => ask(dconRequest(address, checksum, command));
  const first = await ask(dconRequest(address, checksum, READ_CONFIGURATION), true).catch(tolerate("REJECTED"));
  // Address 0 takes a reply from any address, as INIT mode needs. Another module's report would pass too, but not twice.
  if (first && first.address !== address) await askDcon(READ_CONFIGURATION);
  const named = identityOf(await askDcon(READ_NAME).catch(unanswered));
  const firmware = await askDcon(READ_FIRMWARE).catch(unanswered);
  const configuration = first && (await doubleCheck(askDcon, first, named.model));
  const { name, model } = configuration ? checkedAgainst(named, configuration) : named;
  return {
    protocol,
    address,
    name: name ?? null,
    model: model?.title ?? null,
    firmware: firmware ?? null,
    baudRate: (configuration && baudRateOf(configuration)) ?? baudRate,
    checksum: configuration ? (configuration.formatByte & CHECKSUM_BIT) !== 0 : checksum,
  };
}

/** An exception shows that a unit is there as well as a value does. */
async function probeModbus({ protocol, address, baudRate }: Probe, ask: Ask): Promise<Found> {
  const words = await ask(modbusRequest(address, readWords(3, 0, 1)), true).catch(tolerate("MODBUS_EXCEPTION"));
  const identity = words && (await ask(modbusRequest(address, READ_M7244_IDENTITY)).catch(unanswered));
  const model = identity && findModel(identity.name);
  const known = model?.protocol === "modbus" ? identity : undefined;
  const { name = null, firmware = null } = known ?? {};
  return { protocol, address, name, model: (known && model?.title) ?? null, firmware, baudRate, checksum: null };
}

/** By its name, not the model's title: a bare 4060 is shown as an R4060, but may lack an R4060's commands. */
function sightingOf({ name, model }: Found): Identity {
  return { name: name ?? undefined, model: name !== null && model !== null ? findModel(name) : undefined };
}

function* probesFor({ bus }: Modules, options: ScanOptions, canTune: boolean): Generator<Probe> {
  const { baudRate: ownRate, checksum: ownChecksum } = bus.settings;
  for (const baudRate of new Set([ownRate, ...(options.deep && canTune ? BAUD_RATES : [])])) {
    for (const protocol of options.protocols) {
      for (const checksum of options.deep && protocol === "dcon" ? [ownChecksum, !ownChecksum] : [ownChecksum]) {
        // Modbus unit 0 is the broadcast address.
        for (let address = Math.max(options.from, protocol === "modbus" ? 1 : 0); address <= options.to; address++) {
          yield { protocol, address, baudRate, checksum };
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
    const found = await (protocol === "dcon" ? probeDcon : probeModbus)(probe, ask).catch((error: unknown) => {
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
