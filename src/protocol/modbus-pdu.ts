// A request with any function and any data, whose reply is handed on unread.
import { t } from "../text";
import { hexBytes } from "./address";
import type { Frame, Verdict } from "./answers";
import { LONGEST_RTU_FRAME } from "./modbus";
import type { Call } from "./modbus-request";
import type { Request } from "./request";

/** A function code and its data: a Modbus frame without its unit and its checksum. */
export interface Pdu {
  readonly code: number;
  readonly data: Buffer;
}

/** Higher codes mark an exception. */
export const LAST_FUNCTION = 127;
export const MOST_PDU_DATA = 252;

const DEVICE_IDENTIFICATION = { code: 43, type: 14 };
/** The standard functions that change nothing, apart from device identification. */
const READING_FUNCTIONS = [1, 2, 3, 4, 7, 11, 12, 17, 20, 24];
/** The standard functions that change something, and whose reply never repeats the request. */
const NEVER_REPEATED = [15, 16, 23];
const MOST_SHOWN_BYTES = 16;

export function onlyReads({ code, data }: Pdu): boolean {
  return READING_FUNCTIONS.includes(code) || (code === DEVICE_IDENTIFICATION.code && data[0] === DEVICE_IDENTIFICATION.type);
}

export function showData(data: Buffer): string {
  return hexBytes(data.subarray(0, MOST_SHOWN_BYTES)) + (data.length > MOST_SHOWN_BYTES ? " …" : "");
}

/** The call for a PDU. It has no idea of its reply until `withAnyReply` is applied to its request. */
export function pduCall(pdu: Pdu): Call<Buffer> {
  const { code, data } = pdu;
  return {
    pdu: [code, ...data],
    what: data.length > 0 ? t`run function ${code} with the data ${showData(data)}` : t`run function ${code}`,
    effect: onlyReads(pdu) ? "read" : "once",
    replyHead: [],
    dataBytes: 0,
    decode: (reply) => reply,
    describe: (reply) => (reply.length > 0 ? t`data ${showData(reply)}` : t`no data`),
  };
}

/** The longest reply to allow time for. Some units answer functions 3 and 4 with four bytes for each register. */
function longestReplyBytes({ code, data }: Pdu): number {
  if (code > 4 || data.length !== 4) return LONGEST_RTU_FRAME;
  const count = data.readUInt16BE(2);
  return Math.min(LONGEST_RTU_FRAME, 5 + (code <= 2 ? Math.ceil(count / 8) : 4 * count));
}

/** Makes the request for a `pduCall` take a reply of any length. It is sent once, as even a read may empty a queue. */
export function withAnyReply(request: Request<Buffer>, pdu: Pdu): Request<Buffer> {
  const { reply, station } = request;
  const judge = (frame: Frame): Verdict<Buffer> => {
    if (frame.protocol !== "modbus" || frame.message[0] !== station.address || frame.message[1] !== pdu.code) return reply.judge(frame);
    if (frame.hasUnsureEnd) return { kind: "misshapen", detail: t`its last byte is 00, which this line also adds after frames` };
    return frame.intact ? { kind: "value", value: Buffer.from(frame.message.subarray(2)) } : { kind: "damaged" };
  };
  const anyLength = { mayRepeatRequest: !onlyReads(pdu) && !NEVER_REPEATED.includes(pdu.code) };
  return { ...request, effect: "once", reply: { ...reply, judge, longestBytes: longestReplyBytes(pdu), anyLength } };
}
