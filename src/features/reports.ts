// An R4060 can send its state unasked, and repeats each report in case one is lost. A flow should get each change once, and a report
// must not pass for the reply to a request:
//
//   !01000100   unasked: input 0 of module 1 is on; passed to the listeners
//   !01000100   the same again within 1.4 s: a repeat, which is dropped
//   !01000000   a change, which is passed on
import type { Owner, UnsolicitedListener } from "../bus";
import { has } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { addressIn, mayBeStatus, parseUnsolicited, readReport, type UnsolicitedFrame } from "../dialects/dcon/reports";
import { Handle } from "../modules/handle";
import type { Module } from "../modules/module";
import type { Modules } from "../modules/modules";

/** Longer than the longest time between an R4060's repeats. */
const REPEAT_WINDOW_MS = 1400;

/** What modules send unasked, with their repeats removed. */
export class Reports implements UnsolicitedListener {
  readonly listeners = new Set<(frame: UnsolicitedFrame) => void>();
  private readonly latest = new Map<string, { body: string; at: number }>();

  constructor(private readonly modules: Modules) {}

  /** Whether the line is certainly a report, and so not the reply to any request. */
  recognises(line: string): boolean {
    const heard = mayBeStatus(line) ? this.parse(line) : undefined;
    if (heard?.kind !== "status" || heard.address === undefined) return false;
    const model = this.modules.find({ protocol: "dcon", address: heard.address })?.identity.lastConfirmed;
    // A sender that is still being identified goes on repeating, and its repeats must not pass for its answers.
    return model ? has(model, "remote") : this.isRepeat(heard);
  }

  hear(line: string): void {
    const { bus } = this.modules;
    const heard = this.parse(line);
    if (!heard) return;
    this.modules.otherWriterHeard ||= heard.kind === "write";
    const repeat = this.isRepeat(heard);
    this.latest.set(heard.source, { body: heard.body, at: bus.clock.now() });
    if (!repeat) for (const listener of this.listeners) listener(heard);
  }

  /** The address that a line names decides whether it ends in a checksum. A module in remote mode has its target's setting. */
  private parse(line: string): UnsolicitedFrame | undefined {
    const { bus, devices } = this.modules;
    const address = addressIn(line);
    const device = address === undefined ? undefined : devices.at({ protocol: "dcon", address });
    return parseUnsolicited(line, device?.checksum ?? bus.settings.checksum);
  }

  private isRepeat({ source, body }: UnsolicitedFrame): boolean {
    const latest = this.latest.get(source);
    return latest?.body === body && this.modules.bus.clock.now() - latest.at < REPEAT_WINDOW_MS;
  }
}

async function modelAt(modules: Modules, owner: Owner, address: number): Promise<Model | undefined> {
  const handle = new Handle(modules, modules.at({ protocol: "dcon", address }), { owner, urgency: "message" });
  const asked = (): Promise<{ model: Model }> => handle.read({ key: "model", work: () => Promise.resolve() });
  try {
    modules.devices.require(handle.module.station);
    return handle.knownModel ?? (await asked()).model;
  } catch {
    // What cannot be decoded is passed on raw.
    return undefined;
  }
}

/** Throws `MISMATCH` if a listed sender differs from its kept settings. One that cannot be asked goes by what it last was. */
export async function admitSender({ guard, bus, station }: Module, owner: Owner): Promise<void> {
  if (!guard || guard.hasPassed) return;
  await bus.run({ lane: "read", owner, station, work: (line) => guard.require(line) }).catch(() => undefined);
  if (guard.mismatch) throw guard.mismatch;
}

/** Decodes a report. If that needs the module's model and it is not known yet, the module is identified first. */
export function decodeReport(modules: Modules, owner: Owner, frame: UnsolicitedFrame): ReturnType<typeof readReport> {
  return readReport(frame, (address) => modelAt(modules, owner, address));
}
