import type { Request } from "./request";

/** Whether `bytes` start as the reply to the request would. */
export function beginsReply(bytes: Buffer, { head, station }: Request<unknown>): boolean {
  if (head) return bytes[0] === station.address && (bytes.length < 2 || (bytes.readUInt8(1) & 0x7f) === head[1]);
  return bytes.length > 0 && "!>?".includes(String.fromCharCode(bytes.readUInt8(0)));
}

/** Bytes that make no frame, but have a Modbus reply's length and its unit or function, are that reply, hit on its way. */
export function isDamagedReply(bytes: Buffer, { head, replyBytes }: Request<unknown>): boolean {
  return head !== undefined && bytes.length === replyBytes && (bytes[0] === head[0] || bytes[1] === head[1]);
}

/** Whether the usual reply to `older` could pass for that to `request`. It decides only what waits; real frames are judged. */
export function looksLike(older: Request<unknown>, request: Request<unknown>): boolean {
  if (older.signature !== request.signature || (request.constant && older.bytes.equals(request.bytes))) return false;
  const unlike = (a: Request<unknown>, b: Request<unknown>): boolean => a.bareReply === "always" && b.bareReply === undefined;
  return !unlike(older, request) && !unlike(request, older);
}
