// Nothing in the reply to a vendor's own function tells its length. A fitting CRC alone does not show its end either, since one
// frame in 256 has a fitting CRC a byte early. So such a reply ends where the line falls quiet:
//
//   01 41 07 51 92   the CRC fits, but more may follow
//   (40 ms)          nothing does: one frame
import type { ModbusFrame } from "./answers";
import { crc16, EXCEPTION_BIT, LONGEST_RTU_FRAME, withoutCrc } from "./modbus";
import { standardLength } from "./modbus-lengths";

/** What decides where a reply of any length ends. */
export interface AnyLength {
  /** The unit and the function of each such reply that may still arrive. */
  readonly heads: readonly Buffer[];
  /** No byte has come for longer than any gap inside a frame. */
  readonly isQuiet: boolean;
  /** The line has added 00 between frames. A frame's CRC fits just as well with a 00 after it. */
  readonly padsWithZero: boolean;
}

/** Unit, function and CRC. */
const SHORTEST_FRAME = 4;
/** How many stray bytes a line driver may leave after a frame. */
const MOST_PADDING = 3;
const DCON_LINE = /^[!>?][ -~]*\r/;

const frameOf = (bytes: Buffer): ModbusFrame => ({ protocol: "modbus", bytes, message: withoutCrc(bytes), intact: true });

function beginsAs(bytes: Buffer, head: Buffer): boolean {
  return bytes[0] === head[0] && (bytes.length < 2 || (bytes.readUInt8(1) & ~EXCEPTION_BIT) === head[1]);
}

function frameBeforeQuiet(bytes: Buffer, padsWithZero: boolean): ModbusFrame | undefined {
  for (let end = bytes.length; end >= Math.max(SHORTEST_FRAME, bytes.length - MOST_PADDING); end--) {
    const last = bytes[end - 1];
    if (crc16(bytes, 0, end) === 0) return { ...frameOf(bytes.subarray(0, end)), hasUnsureEnd: padsWithZero && last === 0 };
    if (last !== 0x00 && last !== 0xff) break;
  }
  return undefined;
}

/** The reply of any length that `bytes` begin with, if they begin with one. */
export function replyOfAnyLength(bytes: Buffer, { heads, isQuiet, padsWithZero }: AnyLength): ModbusFrame | "unfinished" | undefined {
  if (!heads.some((head) => beginsAs(bytes, head))) return undefined;
  const length = (standardLength(bytes) ?? Infinity) + 2;
  if (length <= bytes.length && crc16(bytes, 0, length) === 0) return frameOf(bytes.subarray(0, length));
  if (bytes.length > LONGEST_RTU_FRAME + MOST_PADDING) return undefined;
  if (!isQuiet) return "unfinished";
  // The first two characters of a DCON reply may happen to be this unit and function.
  return frameBeforeQuiet(bytes, padsWithZero) ?? (DCON_LINE.test(bytes.toString("latin1")) ? undefined : "unfinished");
}
