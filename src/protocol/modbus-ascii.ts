// Modbus ASCII spells each byte as two hex digits, between a colon and CR LF, and ends in an LRC instead of a CRC:
//
//   01 03 00 00 00 01 84 0A   a read in RTU
//   :010300000001FB CR LF     the same in ASCII
//
// DCON lines end in CR too, but never begin with a colon, so both can share a line.
import { withoutCrc } from "./modbus";
import { isPadding, nextPiece, TEXT_ONLY, type Piece } from "./splitter";

const CR = 0x0d;
const LF = 0x0a;
const LONGEST_FRAME = 513;
/** Unit, function and LRC at the least. */
const HEX_BYTES = /^(?:[0-9A-F]{2}){3,}$/i;
const DCON_START = /^[^ -~]*[!>?$#@%~]/;
/** What is left of a frame whose start was cut off or damaged. */
const FRAME_TAIL = /^[^ -~]*[0-9A-F]+$/;

/** The two's complement of the bytes' sum. Over bytes that end in their own LRC, it is 0. */
const lrc = (bytes: Buffer): number => -bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;

export function toAscii(rtuFrame: Buffer): Buffer {
  const message = withoutCrc(rtuFrame);
  return Buffer.from(`:${Buffer.from([...message, lrc(message)]).toString("hex")}\r\n`.toUpperCase(), "latin1");
}

/**
 * The bytes that a frame spells, be it unfinished or damaged. A whole one has the length of its RTU frame, with the LRC and the line's
 * end in place of the CRC. Anything else is given back as it is.
 */
export function speltBytes(bytes: Buffer): Buffer {
  const text = bytes.toString("latin1");
  if (!text.startsWith(":")) return bytes;
  return Buffer.from((text.slice(1).match(/../gs) ?? []).map((pair) => parseInt(pair, 16) || 0));
}

/** The piece that starts with a colon and whose CR is at `end`. */
function frameUpTo(bytes: Buffer, end: number, spelt: Buffer | undefined): Piece | undefined {
  if (bytes.length === end + 1) return undefined;
  if (bytes[end + 1] !== LF) return { kind: "noise", length: end + 1 };
  const length = end + 2;
  if (!spelt) return { kind: "noise", length };
  const frame = { protocol: "modbus", bytes: bytes.subarray(0, length), message: spelt.subarray(0, -1), intact: lrc(spelt) === 0 } as const;
  return { kind: "frame", frame, length };
}

/** The first piece of a stream of Modbus ASCII frames and DCON lines, or nothing while more must arrive to tell. */
export function nextAsciiPiece(bytes: Buffer): Piece | undefined {
  const end = bytes.indexOf(CR);
  if (end < 0) return bytes.length > 2 * LONGEST_FRAME ? { kind: "noise", length: bytes.length - LONGEST_FRAME } : undefined;
  const line = bytes.toString("latin1", 0, end);
  // A colon starts a frame afresh, whatever came before it.
  const start = line.lastIndexOf(":");
  const digits = line.slice(start + 1);
  const spelt = start >= 0 && end - start < LONGEST_FRAME && HEX_BYTES.test(digits) ? Buffer.from(digits, "hex") : undefined;
  const isFrame = start >= 0 && (!DCON_START.test(line) || (spelt !== undefined && lrc(spelt) === 0));
  if (!isFrame) return FRAME_TAIL.test(line) ? { kind: "noise", length: end + 1 } : nextPiece(bytes.subarray(0, end + 1), TEXT_ONLY);
  if (start === 0) return frameUpTo(bytes, end, spelt);
  return { kind: bytes.subarray(0, start).every(isPadding) ? "padding" : "noise", length: start };
}
