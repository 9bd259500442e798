// A scan lists the modules in a range of addresses that the user gives, while flows go on using the line. A deep scan repeats that with
// the other checksum setting and, where the port allows, at each baud rate.
//
//   $012   !01400600   something is at address 1
//   $01M   !017060     its name, which gives its model; its firmware is asked next
//   $022   no reply    nothing is at address 2
import type { Owner } from "../bus";
import { PROBES, type Found, type Probe } from "../dialects/probes";
import type { Modules } from "../modules/modules";
import type { Protocol, Station } from "../protocol/address";
import { BAUD_RATES } from "../protocol/line";
import { probesOfListed, Searcher } from "./searcher";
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

function* probesFor({ bus }: Modules, options: ScanOptions, canTune: boolean): Generator<Probe> {
  const { baudRate: ownRate, checksum: ownChecksum, medium } = bus.settings;
  const isAsked = ({ protocol, address }: Probe): boolean =>
    options.protocols.includes(protocol) && address >= options.from && address <= options.to;
  yield* probesOfListed(bus.settings).filter(isAsked);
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

/** Scans by reading only, one question a turn, in the time that flows leave over. Dismissing `owner` ends it with `CLOSED`. */
export async function scan(
  { modules, feeder }: { readonly modules: Modules; readonly feeder: Feeder },
  owner: Owner,
  options: ScanOptions,
  progress: (progress: ScanProgress) => void,
): Promise<ScanProgress> {
  feeder.checkTimeout({ timeoutMs: options.timeoutMs, baudRate: modules.bus.settings.baudRate });
  const searcher = new Searcher(modules, owner);
  const probes = [...probesFor(modules, options, await searcher.canTune())];
  const state = { done: 0, total: probes.length, found: [] as Found[], garbled: [] as Station[] };

  for (const probe of probes) {
    const result = await searcher.look(probe, options);
    if (result.kind === "garbled") state.garbled.push({ protocol: probe.protocol, address: probe.address });
    const found = "found" in result ? result.found : undefined;
    if (found && !state.found.some((other) => JSON.stringify(other) === JSON.stringify(found))) state.found.push(found);
    state.done++;
    progress(state);
  }
  return state;
}
