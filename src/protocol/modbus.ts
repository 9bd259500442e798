export const EXCEPTION_BIT = 0x80;
/** Unit, function and the exception's number. */
export const EXCEPTION_BYTES = 3;
/** The exception with which a unit asks to be tried again later. */
export const DEVICE_BUSY = 6;
/** The exception with which a gateway says that it has no such unit. */
export const PATH_UNAVAILABLE = 10;
/** The exception with which a gateway says that its unit did not answer. */
export const TARGET_SILENT = 11;
export const LONGEST_RTU_FRAME = 256;
export const CRC_BYTES = 2;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  return crc;
});

export function crc16(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let crc = 0xffff;
  for (let index = start; index < end; index++) crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ (bytes[index] ?? 0)) & 0xff] ?? 0);
  return crc;
}

export function encodeFrame(unit: number, pdu: readonly number[]): Buffer {
  const frame = Buffer.from([unit, ...pdu, 0, 0]);
  frame.writeUInt16LE(crc16(frame, 0, frame.length - 2), frame.length - 2);
  return frame;
}

export function withoutCrc(frame: Buffer): Buffer {
  return frame.subarray(0, -2);
}

/** How long a reply that starts at `start` is, going by its function code. RTU marks frames by silences, but USB and TCP destroy those. */
export function replyLength(bytes: Uint8Array, start: number): number | undefined {
  const code = bytes[start + 1];
  const byteCount = bytes[start + 2];
  if (code === undefined || byteCount === undefined) return undefined;
  if (code >= 1 && code <= 4) return 5 + byteCount;
  if (code === 5 || code === 6 || code === 15 || code === 16) return 8;
  return code > EXCEPTION_BIT && code <= EXCEPTION_BIT + 16 ? 5 : undefined;
}

/** The same for a reply without its CRC: the unit and the PDU. */
export function messageLength(bytes: Uint8Array, start = 0): number | undefined {
  const length = replyLength(bytes, start);
  return length === undefined ? undefined : length - CRC_BYTES;
}

export function wordBytes(...words: number[]): number[] {
  const bytes: number[] = [];
  for (const word of words) bytes.push(word >>> 8, word & 0xff);
  return bytes;
}

export function packBits(bits: readonly boolean[]): number[] {
  return Array.from({ length: Math.ceil(bits.length / 8) }, (_, byte) =>
    bits.slice(byte * 8, byte * 8 + 8).reduce((packed, bit, index) => (bit ? packed | (1 << index) : packed), 0),
  );
}

/** The padding in the last byte may be set; only `count` bits are values. */
export function unpackBits(data: Buffer, count: number): boolean[] {
  const bits: boolean[] = [];
  for (let index = 0; index < count; index++) bits.push((data.readUInt8(index >>> 3) & (1 << (index & 7))) !== 0);
  return bits;
}

export function unpackWords(data: Buffer): number[] {
  const words: number[] = [];
  for (let index = 0; index + 1 < data.length; index += 2) words.push(data.readUInt16BE(index));
  return words;
}
