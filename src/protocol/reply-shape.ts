import type { Request } from "./request";

/** Whether `bytes` start as the reply to the request would. */
export function beginsReply(bytes: Buffer, { reply: { head }, station }: Request): boolean {
  if (head) return bytes[0] === station.address && (bytes.length < 2 || (bytes.readUInt8(1) & 0x7f) === head[1]);
  return bytes.length > 0 && "!>?".includes(String.fromCharCode(bytes.readUInt8(0)));
}

/** Bytes that make no frame, but have a Modbus reply's length and its unit or function, are that reply, damaged on its way. */
export function isDamagedReply(bytes: Buffer, { reply: { head, longestBytes } }: Request): boolean {
  return head !== undefined && bytes.length === longestBytes && (bytes[0] === head[0] || bytes[1] === head[1]);
}

/** A Modbus write of one coil or register is answered with its own bytes, so its reply cannot be told from an adapter's echo. */
export function isAnsweredByEcho({ effect, bytes, reply: { head, longestBytes } }: Request): boolean {
  return effect !== "read" && head !== undefined && bytes.length === longestBytes;
}

/**
 * Whether the usual reply to `older` could pass for the reply to `request`. This only decides which requests must wait: each frame that
 * arrives is still judged by itself.
 */
export function looksLike(older: Request, request: Request): boolean {
  const [a, b] = [older.reply, request.reply];
  if (a.signature !== b.signature || (b.constant && older.bytes.equals(request.bytes))) return false;
  return !(a.bare === "always" && b.bare === undefined) && !(b.bare === "always" && a.bare === undefined);
}
