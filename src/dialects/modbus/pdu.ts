// Tells what a PDU from a flow or another master does, as far as the standard says.
import type { Profile } from "../../bus";
import type { Model } from "../../catalog/types";
import { packBits, unpackBits, unpackWords, wordBytes } from "../../protocol/modbus";
import { pduCall, withAnyReply, type Pdu } from "../../protocol/modbus-pdu";
import { mostValues } from "../../protocol/modbus-range";
import type { Request } from "../../protocol/request";
import { suitedTo } from "../capabilities";
import { COILS, registers, unitRequest, type CellFormat } from "./cells";
import type { CoilAccess } from "./side-effects";

/** A write by function 5, 6, 15 or 16. */
export interface StandardWrite {
  /** It sends the write once. */
  readonly format: CellFormat<unknown>;
  readonly start: number;
  /** One value for function 5 or 6, and a list for 15 or 16. */
  readonly values: boolean | number | boolean[] | number[];
  /** The data of its only good reply. */
  readonly acknowledgement: Buffer;
}

const WORDS = registers({ dataType: "uint16", order: "ABCD" });
/** A start, and a count or a value. */
const HEAD_BYTES = 4;

const sentOnce = (format: CellFormat<unknown>): CellFormat<unknown> => ({
  ...format,
  writeCall: (...what) => ({ ...format.writeCall(...what), effect: "once" }),
});

function valuesOf({ code, data }: Pdu): StandardWrite["values"] | undefined {
  const second = data.readUInt16BE(2);
  const list = data.subarray(HEAD_BYTES + 1);
  if (code === 5) return second !== 0;
  if (code === 6) return second;
  if (code === 15) return second <= 8 * list.length ? unpackBits(list, second) : undefined;
  return code === 16 ? unpackWords(list) : undefined;
}

/** Nothing for any other PDU, and for one that bends the standard, as a board's "toggle" value for function 5 does. */
export function standardWrite(pdu: Pdu): StandardWrite | undefined {
  const { code, data } = pdu;
  const values = data.length >= HEAD_BYTES ? valuesOf(pdu) : undefined;
  if (values === undefined) return undefined;
  const format = code === 5 || code === 15 ? COILS : WORDS;
  const start = data.readUInt16BE(0);
  const cells = [values].flat();
  if (cells.length < 1 || cells.length > mostValues(start, 1, format.mostWritten)) return undefined;
  const isAsWeWrite = Buffer.from(format.writeCall(start, cells, Array.isArray(values)).pdu.slice(1)).equals(data);
  return isAsWeWrite ? { format: sentOnce(format), start, values, acknowledgement: Buffer.from(data.subarray(0, HEAD_BYTES)) } : undefined;
}

/** The coils that a PDU reads, if any. */
export function coilsRead({ code, data }: Pdu): CoilAccess | undefined {
  return code === 1 && data.length >= HEAD_BYTES ? { kind: "read", start: data.readUInt16BE(0), count: data.readUInt16BE(2) } : undefined;
}

/** The bytes in which a unit sends these coils or registers. */
export function bytesOfValues(values: readonly unknown[]): Buffer {
  return Buffer.from(typeof values[0] === "boolean" ? packBits(values.map(Boolean)) : wordBytes(...values.map(Number)));
}

export function pduRequest(unit: number, profile: Pick<Profile, "atMostOnce">, model: Model | undefined, pdu: Pdu): Request<Buffer> {
  return withAnyReply(unitRequest(unit, profile, suitedTo(model, pduCall(pdu))), pdu);
}
