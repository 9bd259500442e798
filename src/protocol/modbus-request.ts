import { DconError } from "../errors";
import { t, type Text } from "../text";
import { showAddress, showStation, type Station } from "./address";
import { showBits } from "./bits";
import {
  DEVICE_BUSY,
  encodeFrame,
  EXCEPTION_BIT,
  EXCEPTION_BYTES,
  messageLength,
  packBits,
  PATH_UNAVAILABLE,
  TARGET_SILENT,
  unpackBits,
  unpackWords,
  wordBytes,
} from "./modbus";
import { NoRoute, NotNow, NotServed, UnitBusy, UnsureRefusal, type Frame, type Verdict } from "./answers";
import { ORDINARY, type Broadcast, type Effect, type Request } from "./request";

/** One Modbus function call, for any unit. */
export interface Call<T> {
  readonly pdu: readonly [code: number, ...data: number[]];
  readonly what: Text;
  readonly effect: Effect;
  /** What the reply holds between its function code and its data, and how many bytes of data follow. */
  readonly replyHead: readonly number[];
  readonly dataBytes: number;
  decode(data: Buffer): T;
  describe?(value: T): Text;
  /** A read that the unit is sure to accept if it accepts this one, with a reply of another length. */
  shorter?(): Call<unknown>;
  /** The resync reads to use instead of the general ones that are tried on any unit. */
  readonly resync?: ResyncReads;
}

/** The reads with which the bus is to resync with a unit of some model, and to probe it. */
export interface ResyncReads {
  readonly reads: readonly Call<unknown>[];
  /** False if the model does not tell what is at their addresses, so that the unit may ignore them. */
  readonly isModelKnown: boolean;
}

/** A unit of `unknown` model may ignore resync reads. So may an `at-most-once` one, whose registers may also clear on reading. */
export type UnitKind = "known" | "unknown" | "at-most-once";

const BROADCAST_QUIET_MS = 100;
const LAST_ADDRESS = 0xffff;
/** A unit raises these exceptions before it acts. Any other may come during the work or after it, so the write may have happened. */
const REFUSED_UNTRIED = [1, 2, 3, 7];
const NOT_SERVED = [1, 2, 3];

const EXCEPTIONS: Readonly<Record<number, Text>> = {
  1: t`illegal function: the unit does not have this operation`,
  2: t`illegal data address: check start, count and numbering`,
  3: t`illegal data value: check the value and the count`,
  4: t`device failure: the unit could not carry it out`,
  5: t`acknowledge: the unit is still working on it`,
  6: t`device busy: try again later`,
  7: t`negative acknowledge: the unit cannot do that now`,
  8: t`memory parity error: the unit needs service`,
  10: t`gateway path unavailable: check that the gateway routes this unit number to its serial port`,
  11: t`gateway target failed to respond: check the unit behind the gateway`,
};

export function readBits(code: 1 | 2, start: number, count: number): Call<boolean[]> {
  const dataBytes = Math.ceil(count / 8);
  return {
    pdu: [code, ...wordBytes(start, count)],
    what: code === 1 ? t`read ${count} coil(s) from ${start}` : t`read ${count} discrete input(s) from ${start}`,
    effect: "read",
    replyHead: [dataBytes],
    dataBytes,
    decode: (data) => unpackBits(data, count),
    describe: (bits) => t`values ${showBits(bits)}`,
  };
}

export function readWords(code: 3 | 4, start: number, count: number): Call<number[]> {
  return {
    pdu: [code, ...wordBytes(start, count)],
    what: code === 3 ? t`read ${count} holding register(s) from ${start}` : t`read ${count} input register(s) from ${start}`,
    effect: "read",
    replyHead: [count * 2],
    dataBytes: count * 2,
    decode: unpackWords,
    describe: (words) => t`values ${words.join(", ")}`,
    shorter: count > 1 ? () => readWords(code, start, count - 1) : undefined,
  };
}

function write(code: number, start: number, second: number, data: readonly number[], what: Text): Call<true> {
  const replyHead = wordBytes(start, second);
  const pdu = [code, ...replyHead, ...(data.length > 0 ? [data.length, ...data] : [])] as const;
  return { pdu, what, effect: "set", replyHead, dataBytes: 0, decode: () => true };
}

export function writeCoil(start: number, on: boolean): Call<true> {
  return write(5, start, on ? 0xff00 : 0, [], t`set coil ${start} to ${Number(on)}`);
}

export function writeCoils(start: number, bits: readonly boolean[]): Call<true> {
  return write(15, start, bits.length, packBits(bits), t`write ${bits.length} coil(s) from ${start}`);
}

export function writeWord(start: number, word: number): Call<true> {
  return write(6, start, word, [], t`set register ${start} to ${word}`);
}

export function writeWords(start: number, words: readonly number[]): Call<true> {
  return write(16, start, words.length, wordBytes(...words), t`write ${words.length} register(s) from ${start}`);
}

function exceptionError(station: Station, { what, effect }: Call<unknown>, number: number): DconError {
  const meaning = EXCEPTIONS[number] ?? t`not a standard exception: see the unit's manual`;
  const text = t`${showStation(station)} refused to ${what} with exception ${number} (${meaning})`;
  if (number === PATH_UNAVAILABLE) return new NoRoute("MODBUS_EXCEPTION", text, number);
  if (effect === "read" && NOT_SERVED.includes(number)) return new NotServed("MODBUS_EXCEPTION", text, number);
  if (number === DEVICE_BUSY) return new UnitBusy("MODBUS_EXCEPTION", text, number);
  const error = new (number === TARGET_SILENT ? NotNow : DconError)("MODBUS_EXCEPTION", text, number);
  return effect === "read" || REFUSED_UNTRIED.includes(number) ? error : new UnsureRefusal(error, t`this exception can follow the work`);
}

/** Says how an intact frame from the right unit differs from the expected reply. */
function difference({ pdu: [code], dataBytes }: Call<unknown>, bytes: Buffer): Text {
  const isRead = dataBytes > 0;
  // Over TCP a frame may have any length, whatever its function.
  const ownLength = messageLength(bytes) ?? EXCEPTION_BYTES;
  const ownFunction = (bytes.readUInt8(1) & ~EXCEPTION_BIT) === code;
  if (ownFunction && bytes.length !== ownLength) return t`its reply has ${bytes.length} bytes, where its own head calls for ${ownLength}`;
  if (!ownFunction) return t`its reply is to function ${bytes.readUInt8(1) & ~EXCEPTION_BIT}, not ${code}`;
  if (isRead) return t`its reply has ${bytes.readUInt8(2)} data byte(s), where ${dataBytes} were asked for`;
  return t`its reply gives address ${bytes.readUInt16BE(2)} and value or count ${bytes.readUInt16BE(4)}`;
}

/** The resync reads for a call. They work even if the unit lacks their address, since an exception reply names its function too. */
function resyncCalls(call: Call<unknown>, kind: UnitKind): Call<unknown>[] {
  const { resync } = call;
  if (resync && (resync.isModelKnown || kind !== "at-most-once")) return resync.reads.map((read) => ({ ...read, resync }));
  if (kind !== "at-most-once")
    return [...(call.shorter ? [call.shorter()] : []), readWords(3, 0, 1), readWords(3, 0, 2), readBits(1, 0, 1)];
  // Reading may clear this unit's registers, so it is asked only for the last two addresses, which hardly any unit has.
  const table = call.pdu[0] === 4 ? 4 : 3;
  const words = [readWords(table, LAST_ADDRESS, 1), readWords(table, LAST_ADDRESS - 1, 2)];
  const bits = [readBits(1, LAST_ADDRESS, 1), readBits(2, LAST_ADDRESS, 1)];
  // If the flow itself works at the very end of the registers, only bits are asked for, and the other way round.
  if (call.pdu[1] === LAST_ADDRESS >> 8) return [1, 2, 5, 15].includes(call.pdu[0]) ? words : bits;
  return [...words, ...bits];
}

function judgeFrame<T>(frame: Frame, station: Station, head: Buffer, call: Call<T>): Verdict<T> {
  if (frame.protocol !== "modbus") return { kind: "foreign" };
  const { message: bytes, intact } = frame;
  if (bytes[0] !== station.address)
    return { kind: "foreign", detail: intact ? t`unit ${showAddress(bytes.readUInt8(0))} answered instead` : undefined };
  const fits = bytes.length === head.length + call.dataBytes && head.every((byte, index) => bytes[index] === byte);
  if (!intact) return { kind: fits ? "damaged" : "bad-checksum" };
  if (fits) return { kind: "value", value: call.decode(bytes.subarray(head.length)) };
  const refuses = bytes[1] === (call.pdu[0] | EXCEPTION_BIT) && bytes.length === EXCEPTION_BYTES;
  if (!refuses) return { kind: "misshapen", detail: difference(call, bytes) };
  return { kind: "refusal", error: exceptionError(station, call, bytes.readUInt8(2)) };
}

export function modbusRequest<T>(unit: number, call: Call<T>, kind: UnitKind = "known"): Request<T> {
  const station: Station = { protocol: "modbus", address: unit };
  const [code] = call.pdu;
  const head = Buffer.from([unit, code, ...call.replyHead]);
  const signature = `unit ${unit} ${code} ${call.replyHead.join()}`;
  return {
    station,
    bytes: encodeFrame(unit, call.pdu),
    what: call.what,
    effect: call.effect,
    purpose: ORDINARY,
    reply: {
      judge: (frame) => judgeFrame(frame, station, head, call),
      describe: call.describe,
      longestBytes: head.length + call.dataBytes + 2,
      signature,
      head,
    },
    recovery: {
      resyncReads: () =>
        resyncCalls(call, kind)
          .map((read) => modbusRequest(unit, read, kind))
          .filter(({ reply }) => reply.signature !== signature),
      isModelKnown: kind === "known",
    },
  };
}

export function modbusBroadcast(call: Call<unknown>): Broadcast {
  return { protocol: "modbus", bytes: encodeFrame(0, call.pdu), what: call.what, quietMs: BROADCAST_QUIET_MS };
}
