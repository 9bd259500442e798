// DCON lines and Modbus RTU frames share one line, among echoes and noise, and USB and TCP destroy the silences that mark an RTU frame.
// So the stream is cut by its content: an RTU frame by its length and CRC, and a DCON line by its CR. While a Modbus reply is expected:
//
//   00 01 03 02   the 00 is padding; the rest begins the expected reply, so the splitter waits
//   00 0D         data, although 0D is a CR
//   79 81         the length is complete and the CRC fits: one frame
import { crc16, LONGEST_RTU_FRAME, replyLength, withoutCrc } from "./modbus";
import type { Frame } from "./answers";
import { replyOfAnyLength, type AnyLength } from "./any-length";

/** What the splitter must know to cut a stream that has no markers. */
export interface Expected {
  /** How the Modbus replies that may still arrive begin. With none, the line is read as text alone. */
  readonly heads: readonly Buffer[];
  /** Our own Modbus frames that the adapter may echo. */
  readonly echoes: readonly Buffer[];
  /** Present while a reply of any length may arrive. */
  readonly anyLength?: AnyLength;
}

export type Piece =
  | { readonly kind: "frame"; readonly frame: Frame; readonly length: number }
  | { readonly kind: "echo" | "padding" | "noise"; readonly length: number };

export const TEXT_ONLY: Expected = { heads: [], echoes: [] };

const CR = 0x0d;
const MOST_KEPT = 2 * LONGEST_RTU_FRAME;
/** More unprintable bytes than this before a line make it noise: otherwise static could spell `>` too easily. */
const MOST_GLITCH_BYTES = 3;

/** Whether the byte is one that a line driver leaves between frames when it changes direction, or the LF of a module's CR LF. */
export const isPadding = (byte: number): boolean => byte === 0x00 || byte === 0xff || byte === 0x0a;
const isPrintable = (byte: number): boolean => byte >= 0x20 && byte < 0x7f;

/** Whether the bytes at `start` agree with `prefix` as far as they go. */
function agrees(bytes: Buffer, start: number, prefix: Buffer): boolean {
  const length = Math.min(prefix.length, bytes.length - start);
  for (let index = 0; index < length; index++) if (bytes[start + index] !== prefix[index]) return false;
  return true;
}

function rtuPiece(bytes: Buffer, intact: boolean): Piece {
  return { kind: "frame", frame: { protocol: "modbus", bytes, message: withoutCrc(bytes), intact }, length: bytes.length };
}

function binaryAt(bytes: Buffer, start: number, { heads, echoes, anyLength }: Expected): Piece | "unfinished" | undefined {
  const available = bytes.length - start;
  const echo = echoes.find((sent) => agrees(bytes, start, sent));
  if (echo && available >= echo.length) return { kind: "echo", length: echo.length };
  const open = anyLength && replyOfAnyLength(bytes.subarray(start), anyLength);
  if (open) return open === "unfinished" ? open : { kind: "frame", frame: open, length: open.bytes.length };
  const length = replyLength(bytes, start);
  if (length !== undefined && available >= length) {
    const intact = crc16(bytes, start, start + length) === 0;
    if (intact) return rtuPiece(bytes.subarray(start, start + length), intact);
  }
  // Data can spell a valid frame, so nothing is looked for inside one that is still arriving.
  const arriving = echo !== undefined || ((length === undefined || available < length) && heads.some((head) => agrees(bytes, start, head)));
  return arriving ? "unfinished" : undefined;
}

function textBefore(bytes: Buffer, end: number): Piece | undefined {
  let stop = 0;
  while (stop < end && bytes[stop] !== CR) stop++;
  if (stop === end) return undefined;
  let start = 0;
  let glitches = 0;
  for (; start < stop && !isPrintable(bytes.readUInt8(start)); start++) if (!isPadding(bytes.readUInt8(start))) glitches++;
  if (start === stop) return { kind: glitches > 0 ? "noise" : "padding", length: stop + 1 };
  if (glitches > MOST_GLITCH_BYTES) return { kind: "noise", length: stop + 1 };
  if (start > 0) return { kind: glitches > 0 ? "noise" : "padding", length: start };
  const text = bytes.toString("latin1", 0, stop);
  if (/[^ -~]/.test(text)) return { kind: "noise", length: stop + 1 };
  return { kind: "frame", frame: { protocol: "dcon", bytes: bytes.subarray(0, stop + 1), text }, length: stop + 1 };
}

/** A reply of the expected head and length that failed its CRC. */
function damagedAt(bytes: Buffer, start: number, heads: readonly Buffer[]): Piece | undefined {
  const length = replyLength(bytes, start);
  if (length === undefined || bytes.length - start < length || !heads.some((head) => agrees(bytes, start, head))) return undefined;
  return rtuPiece(bytes.subarray(start, start + length), false);
}

function leadIn(bytes: Buffer, length: number): Piece {
  return textBefore(bytes, length) ?? { kind: bytes.subarray(0, length).every(isPadding) ? "padding" : "noise", length };
}

/**
 * The first piece of `bytes`, or nothing while more must arrive to tell. What is left unsplit stays bounded. It looks at
 * most two frames beyond the piece, so that the work for a stream is proportional to its length.
 */
export function nextPiece(bytes: Buffer, expected: Expected): Piece | undefined {
  let textEnd = bytes.length;
  if (expected.heads.length + expected.echoes.length > 0) {
    let damaged: { readonly start: number; readonly piece: Piece } | undefined;
    for (let start = 0, end = bytes.length; start < end; start++) {
      const found = binaryAt(bytes, start, expected);
      if (found === "unfinished") {
        // Unit 13's address byte is a CR. If that byte is the last one so far and follows others, it more likely ends a DCON line.
        textEnd = start > 0 && start === bytes.length - 1 ? bytes.length : start;
        break;
      }
      if (found) return start === 0 ? found : leadIn(bytes, start);
      if (damaged) continue;
      const piece = damagedAt(bytes, start, expected.heads);
      if (piece) {
        damaged = { start, piece };
        end = start + piece.length;
      } else if (bytes[start] === CR) break;
    }
    if (damaged) {
      // The true reply may begin inside a false start, so wait to see how that ends.
      if (damaged.start + damaged.piece.length > textEnd) return undefined;
      return damaged.start === 0 ? damaged.piece : leadIn(bytes, damaged.start);
    }
  }
  return textBefore(bytes, textEnd) ?? (bytes.length > MOST_KEPT ? { kind: "noise", length: bytes.length - LONGEST_RTU_FRAME } : undefined);
}
