import type { Request } from "./request";

/** Whether `bytes` start as the reply to the request would. */
export function beginsReply(bytes: Buffer, { reply: { head }, station }: Request): boolean {
  if (head) return bytes[0] === station.address && (bytes.length < 2 || (bytes.readUInt8(1) & 0x7f) === head[1]);
  return bytes.length > 0 && "!>?".includes(String.fromCharCode(bytes.readUInt8(0)));
}

/** Bytes that make no frame, but have a Modbus reply's length and its unit or function, are that reply, damaged on its way. */
export function isDamagedReply(bytes: Buffer, request: Request): boolean {
  const { head, longestBytes, anyLength } = request.reply;
  if (anyLength) return beginsReply(bytes, request);
  return head !== undefined && bytes.length === longestBytes && (bytes[0] === head[0] || bytes[1] === head[1]);
}

/** Whether a reply is the request's own bytes, and so cannot be told from an adapter's echo. */
export type Repeats = "always" | "maybe" | "never";

/** A Modbus write of one coil or register is always answered with its own bytes, and a vendor's own function may be. */
export function repeatsRequest({ effect, bytes, reply: { head, longestBytes, anyLength } }: Request): Repeats {
  if (anyLength) return anyLength.mayRepeatRequest ? "maybe" : "never";
  return effect !== "read" && head !== undefined && bytes.length === longestBytes ? "always" : "never";
}

/** Whether two replies have the same signature. One of any length shares it with every reply of its unit and function. */
export function sharesSignature({ reply: a }: Request, { reply: b }: Request): boolean {
  if (!a.anyLength && !b.anyLength) return a.signature === b.signature;
  return a.head?.[0] === b.head?.[0] && a.head?.[1] === b.head?.[1];
}

/**
 * Whether the usual reply to `older` could pass for the reply to `request`. This only decides which requests must wait: each frame that
 * arrives is still judged by itself.
 */
export function looksLike(older: Request, request: Request): boolean {
  const [a, b] = [older.reply, request.reply];
  if (!sharesSignature(older, request) || (b.constant && older.bytes.equals(request.bytes))) return false;
  return !(a.bare === "always" && b.bare === undefined) && !(b.bare === "always" && a.bare === undefined);
}
