import type { Owner } from "../bus/job";
import type { Eavesdropper } from "../bus/wire";
import { has } from "../catalog/lookup";
import { DIGITAL_TYPE } from "../catalog/ranges";
import type { Model } from "../catalog/types";
import { toBits } from "../protocol/bits";
import { checkedBody, replyAddress } from "../protocol/dcon";
import { decodeState, type DigitalState } from "./digital/state";
import { Handle } from "../modules/handle";
import type { Modules } from "../modules/modules";

export type ReportPayload =
  | DigitalState
  | { readonly target: number; readonly outputs: boolean[] }
  | { readonly target: number; readonly channel: number; readonly value: boolean }
  | { readonly raw: string };

/** A frame that nobody asked for. `address` is its sender's, or for remote control, whose sender is not named, its target's. */
export interface Overheard {
  readonly address: number | undefined;
  readonly body: string;
}

const STATUS = /^![0-9A-F]{2}([0-9A-F]{4})00$/;
const REMOTE = /^#([0-9A-F]{2})(?:0[0A]([0-9A-F]{2})|[1A]([0-7])0([01]))$/;
/** Longer than the longest time between an R4060's repeats. */
const REPEAT_WINDOW_MS = 1400;

/** What modules send unasked, with their repeats removed. */
export class Reports implements Eavesdropper {
  readonly listeners = new Set<(overheard: Overheard) => void>();
  private readonly latest = new Map<string, { body: string; at: number }>();

  constructor(private readonly modules: Modules) {}

  recognises(line: string): boolean {
    const body = line.length >= 9 && line.length <= 11 ? this.bodyOf(line) : undefined;
    const address = body !== undefined && STATUS.test(body) && !body.startsWith(DIGITAL_TYPE, 3) ? replyAddress(body) : undefined;
    if (body === undefined || address === undefined) return false;
    const model = this.modules.find({ protocol: "dcon", address })?.verified;
    // A sender that is still being identified goes on repeating, and its repeats must not pass for its answers.
    return model ? has(model, "remote") : this.isRepeat(`status ${address}`, body);
  }

  hear(line: string): void {
    const body = this.bodyOf(line);
    // A lone character is the acknowledgement of somebody else's write.
    if (body === undefined || body.length < 2) return;
    const [, target, , channel] = REMOTE.exec(body) ?? [];
    const address = target === undefined ? replyAddress(body) : parseInt(target, 16);
    this.modules.bus.otherWriterHeard ||= target !== undefined;
    const source = target === undefined ? `status ${address}` : `remote ${address} ${channel}`;
    const repeat = this.isRepeat(source, body);
    this.latest.set(source, { body, at: this.modules.bus.clock.now() });
    if (!repeat) for (const listener of this.listeners) listener({ address, body });
  }

  private bodyOf(line: string): string | undefined {
    return checkedBody(line, this.modules.bus.settings.checksum);
  }

  private isRepeat(source: string, body: string): boolean {
    const latest = this.latest.get(source);
    return latest?.body === body && this.modules.bus.clock.now() - latest.at < REPEAT_WINDOW_MS;
  }
}

async function modelAt(modules: Modules, owner: Owner, address: number): Promise<Model | undefined> {
  const handle = new Handle(modules, modules.at({ protocol: "dcon", address }), { owner, urgency: "message" });
  const asked = (): Promise<{ model: Model }> => handle.read({ key: "model", check: () => undefined, work: () => Promise.resolve() });
  try {
    return handle.knownModel ?? (await asked()).model;
  } catch {
    // What cannot be decoded is passed on raw.
    return undefined;
  }
}

/** Identifies the module first if need be. */
export async function decodeReport(
  modules: Modules,
  owner: Owner,
  { address, body }: Overheard,
): Promise<{ model?: Model; payload: ReportPayload }> {
  const [, data] = STATUS.exec(body) ?? [];
  const [, target, mask, channel, value] = REMOTE.exec(body) ?? [];
  if (address === undefined || (data ?? target) === undefined) return { payload: { raw: body } };
  if (channel !== undefined) return { payload: { target: address, channel: Number(channel), value: value === "1" } };
  const model = await modelAt(modules, owner, address);
  if (mask !== undefined)
    return { model, payload: { target: address, outputs: toBits(parseInt(mask, 16), Math.min(model?.digital?.outputs || 8, 8)) } };
  const spec = model && !model.analogIn ? model.digital : undefined;
  // With outputs in the first byte, 40 there is the type code of a configuration that another master asked for.
  const decodable = spec && data !== undefined && !(spec.outputs > 0 && data.startsWith(DIGITAL_TYPE));
  return { model, payload: decodable ? decodeState(spec, data) : { raw: body } };
}
