import { EXCEPTION_BIT } from "./modbus";
import type { ModbusFrame } from "./request";

/** Transaction id, protocol id and the length of what follows, two bytes each. */
const HEADER_BYTES = 6;
/** The length counts the unit and the PDU, which is a function code and at most 252 bytes. */
const LENGTH = { least: 2, most: 254 };
const TARGET_SILENT = 11;

export const TRANSACTION_IDS = 0x10000;

export type TcpPiece =
  | { readonly kind: "frame"; readonly transaction: number; readonly frame: ModbusFrame }
  /** Nothing marks where a frame starts, so no later byte of this stream can be trusted. */
  | { readonly kind: "wrong-protocol" | "absurd-length"; readonly value: number };

/** `message` is the unit and the PDU. */
export function encodeTcpFrame(transaction: number, message: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_BYTES + message.length);
  frame.writeUInt16BE(transaction, 0);
  frame.writeUInt16BE(0, 2);
  frame.writeUInt16BE(message.length, 4);
  frame.set(message, HEADER_BYTES);
  return frame;
}

/** The first frame of `bytes`, or nothing while more must arrive to tell. */
export function nextTcpPiece(bytes: Buffer): TcpPiece | undefined {
  if (bytes.length < 4) return undefined;
  const protocol = bytes.readUInt16BE(2);
  if (protocol !== 0) return { kind: "wrong-protocol", value: protocol };
  if (bytes.length < HEADER_BYTES) return undefined;
  const length = bytes.readUInt16BE(4);
  if (length < LENGTH.least || length > LENGTH.most) return { kind: "absurd-length", value: length };
  const end = HEADER_BYTES + length;
  if (bytes.length < end) return undefined;
  const frame = { protocol: "modbus", bytes: bytes.subarray(0, end), message: bytes.subarray(HEADER_BYTES, end), intact: true } as const;
  return { kind: "frame", transaction: bytes.readUInt16BE(0), frame };
}

/** Exception 11 is no unit's answer, but a gateway's word that none came. */
export function reportsSilence({ message }: ModbusFrame): boolean {
  return message.length === 3 && message.readUInt8(1) >= EXCEPTION_BIT && message[2] === TARGET_SILENT;
}
