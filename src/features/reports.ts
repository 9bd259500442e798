import type { Owner, UnsolicitedListener } from "../bus";
import { has } from "../catalog/lookup";
import type { Model } from "../catalog/types";
import { mayBeStatus, overhear, readReport, type Overheard } from "../dialects/dcon/reports";
import { Handle } from "../modules/handle";
import type { Modules } from "../modules/modules";

/** Longer than the longest time between an R4060's repeats. */
const REPEAT_WINDOW_MS = 1400;

/** What modules send unasked, with their repeats removed. */
export class Reports implements UnsolicitedListener {
  readonly listeners = new Set<(overheard: Overheard) => void>();
  private readonly latest = new Map<string, { body: string; at: number }>();

  constructor(private readonly modules: Modules) {}

  recognises(line: string): boolean {
    const heard = mayBeStatus(line) ? overhear(line, this.modules.bus.settings.checksum) : undefined;
    if (heard?.kind !== "status" || heard.address === undefined) return false;
    const model = this.modules.find({ protocol: "dcon", address: heard.address })?.identity.lastConfirmed;
    // A sender that is still being identified goes on repeating, and its repeats must not pass for its answers.
    return model ? has(model, "remote") : this.isRepeat(heard);
  }

  hear(line: string): void {
    const { bus } = this.modules;
    const heard = overhear(line, bus.settings.checksum);
    if (!heard) return;
    this.modules.otherWriterHeard ||= heard.kind === "write";
    const repeat = this.isRepeat(heard);
    this.latest.set(heard.source, { body: heard.body, at: bus.clock.now() });
    if (!repeat) for (const listener of this.listeners) listener(heard);
  }

  private isRepeat({ source, body }: Overheard): boolean {
    const latest = this.latest.get(source);
    return latest?.body === body && this.modules.bus.clock.now() - latest.at < REPEAT_WINDOW_MS;
  }
}

async function modelAt(modules: Modules, owner: Owner, address: number): Promise<Model | undefined> {
  const handle = new Handle(modules, modules.at({ protocol: "dcon", address }), { owner, urgency: "message" });
  const asked = (): Promise<{ model: Model }> => handle.read({ key: "model", work: () => Promise.resolve() });
  try {
    return handle.knownModel ?? (await asked()).model;
  } catch {
    // What cannot be decoded is passed on raw.
    return undefined;
  }
}

/** Identifies the module first if need be. */
export function decodeReport(modules: Modules, owner: Owner, overheard: Overheard): ReturnType<typeof readReport> {
  return readReport(overheard, (address) => modelAt(modules, owner, address));
}
