import type { ModbusFrame } from "./answers";
import { EXCEPTION_BIT, EXCEPTION_BYTES, messageLength, TARGET_SILENT } from "./modbus";
import { standardLength } from "./modbus-lengths";

/** Transaction id, protocol id and the length of what follows, two bytes each. */
const HEADER_BYTES = 6;
/** The length counts the unit and the PDU, which is a function code and at most 252 bytes. */
const LENGTH = { least: 2, most: 254 };

export const TRANSACTION_IDS = 0x10000;

export type TcpPiece =
  | { readonly kind: "frame"; readonly transaction: number; readonly frame: ModbusFrame }
  /** Nothing marks where a frame starts, so no later byte of this stream can be trusted. */
  | { readonly kind: "wrong-protocol" | "absurd-length" | "unknown-function"; readonly value: number };

/** `message` is the unit and the PDU. */
export function encodeTcpFrame(transaction: number, message: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_BYTES + message.length);
  frame.writeUInt16BE(transaction, 0);
  frame.writeUInt16BE(0, 2);
  frame.writeUInt16BE(message.length, 4);
  frame.set(message, HEADER_BYTES);
  return frame;
}

function wrongProtocol(bytes: Buffer): TcpPiece | undefined {
  const protocol = bytes.length < 4 ? 0 : bytes.readUInt16BE(2);
  return protocol === 0 ? undefined : { kind: "wrong-protocol", value: protocol };
}

function frameOf(bytes: Buffer, length: number): TcpPiece | undefined {
  const end = HEADER_BYTES + length;
  if (bytes.length < end) return undefined;
  const frame = { protocol: "modbus", bytes: bytes.subarray(0, end), message: bytes.subarray(HEADER_BYTES, end), intact: true } as const;
  return { kind: "frame", transaction: bytes.readUInt16BE(0), frame };
}

/** What a frame's header says of the length of its unit and PDU. */
export const lengthField = (bytes: Buffer): number => bytes.readUInt16BE(4);

/** The first frame of `bytes`, cut by its length field, or nothing while more must arrive to tell. */
export function nextTcpPiece(bytes: Buffer): TcpPiece | undefined {
  const wrong = wrongProtocol(bytes);
  if (wrong || bytes.length < HEADER_BYTES) return wrong;
  const length = lengthField(bytes);
  return length < LENGTH.least || length > LENGTH.most ? { kind: "absurd-length", value: length } : frameOf(bytes, length);
}

/** The same, but cut as an RTU frame is, by its function and byte count. That serves for a server whose length field is wrong. */
export function nextPieceByContent(bytes: Buffer): TcpPiece | undefined {
  const wrong = wrongProtocol(bytes);
  if (wrong || bytes.length < HEADER_BYTES + EXCEPTION_BYTES) return wrong;
  const length = messageLength(bytes, HEADER_BYTES);
  return length === undefined ? { kind: "unknown-function", value: bytes.readUInt8(HEADER_BYTES + 1) } : frameOf(bytes, length);
}

/** The same for the reply to any function. Where the standard gives no length, there is only the length field to go by. */
export function nextPieceOfAnyFunction(bytes: Buffer): TcpPiece | undefined {
  const length = wrongProtocol(bytes) ? undefined : standardLength(bytes.subarray(HEADER_BYTES));
  return length === undefined ? nextTcpPiece(bytes) : frameOf(bytes, length);
}

/** Exception 11 is no unit's answer, but a gateway's word that none came. */
export function reportsSilence({ message }: ModbusFrame): boolean {
  return message.length === EXCEPTION_BYTES && message.readUInt8(1) >= EXCEPTION_BIT && message[2] === TARGET_SILENT;
}
