// The server's side of the eight usual functions: what a request asks for, and its reply. Both are PDUs, the function code first.
import { holdsBits, TABLE_READ_BY, type Span } from "../maps/types";
import { unpackBits, unpackWords } from "../protocol/modbus";
import { MOST_BITS_READ, MOST_BITS_WRITTEN, MOST_REGISTERS_READ, MOST_REGISTERS_WRITTEN, TABLE_SIZE } from "../protocol/modbus-range";
import { ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, Refusal } from "./exceptions";

export interface ReadRequest extends Span {
  readonly kind: "read";
}

export interface WriteRequest extends Span {
  readonly kind: "write";
  /** Registers, or bits as 0 and 1. */
  readonly cells: readonly number[];
}

/** The function, a start, and a count or a value. */
const HEAD_BYTES = 5;
const COIL_ON = 0xff00;

export const WRITING_FUNCTIONS: readonly number[] = [5, 6, 15, 16];

function requireShape(isRight: boolean): void {
  if (!isRight) throw new Refusal(ILLEGAL_VALUE);
}

function withinTable<S extends Span>(span: S): S {
  if (span.start + span.count > TABLE_SIZE) throw new Refusal(ILLEGAL_ADDRESS);
  return span;
}

function cellsOf(pdu: Buffer, code: number): number[] {
  const second = pdu.readUInt16BE(3);
  if (code === 5 || code === 6) {
    requireShape(pdu.length === HEAD_BYTES && (code === 6 || second === 0 || second === COIL_ON));
    return [code === 6 ? second : Number(second === COIL_ON)];
  }
  const [most, bytes] = code === 15 ? [MOST_BITS_WRITTEN, Math.ceil(second / 8)] : [MOST_REGISTERS_WRITTEN, 2 * second];
  const list = pdu.subarray(HEAD_BYTES + 1);
  requireShape(second >= 1 && second <= most && pdu[HEAD_BYTES] === bytes && list.length === bytes);
  return code === 15 ? unpackBits(list, second).map(Number) : unpackWords(list);
}

/** Throws a `Refusal` for any other function, and for a request that breaks the standard. */
export function parseRequest(pdu: Buffer): ReadRequest | WriteRequest {
  const code = pdu.readUInt8(0);
  if (code === 1 || code === 2 || code === 3 || code === 4) {
    requireShape(pdu.length === HEAD_BYTES);
    const count = pdu.readUInt16BE(3);
    requireShape(count >= 1 && count <= (code <= 2 ? MOST_BITS_READ : MOST_REGISTERS_READ));
    return withinTable({ kind: "read", table: TABLE_READ_BY[code], start: pdu.readUInt16BE(1), count });
  }
  if (!WRITING_FUNCTIONS.includes(code)) throw new Refusal(ILLEGAL_FUNCTION);
  requireShape(pdu.length >= HEAD_BYTES);
  const cells = cellsOf(pdu, code);
  const table = code === 5 || code === 15 ? "coil" : "holding";
  return withinTable({ kind: "write", table, start: pdu.readUInt16BE(1), count: cells.length, cells });
}

/** The reply to the read `pdu`. `cellAt` gives each register, or each bit as 0 or 1, by its offset on the wire. */
export function readReply(pdu: Buffer, { table, start, count }: ReadRequest, cellAt: (offset: number) => number): Buffer {
  const isBits = holdsBits(table);
  const bytes = isBits ? Math.ceil(count / 8) : 2 * count;
  const reply = Buffer.allocUnsafe(2 + bytes);
  reply[0] = pdu.readUInt8(0);
  reply[1] = bytes;
  for (let index = 0; index < count; index++) {
    const cell = cellAt(start + index);
    if (isBits) {
      const at = 2 + (index >>> 3);
      reply[at] = ((index & 7) === 0 ? 0 : (reply[at] ?? 0)) | (cell << (index & 7));
    } else {
      reply[2 + 2 * index] = cell >>> 8;
      reply[3 + 2 * index] = cell;
    }
  }
  return reply;
}

/** Each of the four writes is acknowledged with its own head. */
export const acknowledgement = (pdu: Buffer): Buffer => pdu.subarray(0, HEAD_BYTES);
