import { DIGITAL_TYPE } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { hexBits } from "../../protocol/bits";
import { checkedBody, replyAddress } from "../../protocol/dcon";
import type { DigitalState } from "../readings";
import { decodeState } from "./digital-state";

export type ReportPayload =
  | DigitalState
  | { readonly target: number; readonly outputs: boolean[] }
  | { readonly target: number; readonly channel: number; readonly value: boolean }
  | { readonly raw: string };

/**
 * A frame that nobody asked for. `address` is its sender's. A remote-control frame does not name its sender, so there it is the
 * target's.
 */
export interface UnsolicitedFrame {
  readonly address: number | undefined;
  readonly body: string;
  /** A frame is a repeat if it equals the last from its source. */
  readonly source: string;
  readonly kind: "status" | "write" | "other";
}

const STATUS = /^![0-9A-F]{2}([0-9A-F]{4})00$/;
const REMOTE = /^#([0-9A-F]{2})(?:0[0A]([0-9A-F]{2})|[1A]([0-7])0([01]))$/;

/** The address that a line starts with, before it is known whether the line has a checksum. */
export function addressIn(line: string): number | undefined {
  return /^[!#][0-9A-F]{2}/.test(line) ? parseInt(line.slice(1, 3), 16) : undefined;
}

export function parseUnsolicited(line: string, checksum: boolean): UnsolicitedFrame | undefined {
  const body = checkedBody(line, checksum);
  // A lone character is the acknowledgement of somebody else's write.
  if (body === undefined || body.length < 2) return undefined;
  const [, target, , channel] = REMOTE.exec(body) ?? [];
  if (target !== undefined) return { address: parseInt(target, 16), body, source: `remote ${target} ${channel}`, kind: "write" };
  const address = replyAddress(body);
  const isStatus = STATUS.test(body) && !body.startsWith(DIGITAL_TYPE, 3);
  return { address, body, source: `status ${address}`, kind: isStatus ? "status" : "other" };
}

/** A status report has 9 characters, or 11 with a checksum. This cheap test comes first, since every reply is checked. */
export const mayBeStatus = (line: string): boolean => line.length >= 9 && line.length <= 11;

/** Decodes an unsolicited frame. `modelAt` is called only if that needs the module's model. */
export async function readReport(
  { address, body }: UnsolicitedFrame,
  modelAt: (address: number) => Promise<Model | undefined>,
): Promise<{ model?: Model; payload: ReportPayload }> {
  const [, data] = STATUS.exec(body) ?? [];
  const [, target, mask, channel, value] = REMOTE.exec(body) ?? [];
  if (address === undefined || (data ?? target) === undefined) return { payload: { raw: body } };
  if (channel !== undefined) return { payload: { target: address, channel: Number(channel), value: value === "1" } };
  const model = await modelAt(address);
  if (mask !== undefined) return { model, payload: { target: address, outputs: hexBits(mask, Math.min(model?.digital?.outputs || 8, 8)) } };
  const spec = model && !model.analogIn ? model.digital : undefined;
  // With outputs in the first byte, 40 there is the type code of a configuration that another master asked for.
  const decodable = spec && data !== undefined && !(spec.outputs > 0 && data.startsWith(DIGITAL_TYPE));
  return { model, payload: decodable ? decodeState(spec, data) : { raw: body } };
}
