// The lengths of the replies to all standard functions, from the Modbus Application Protocol Specification V1.1b3. Only a
// request that may have any function needs them; `replyLength` serves for the usual eight.
import { EXCEPTION_BIT, EXCEPTION_BYTES, messageLength } from "./modbus";

const FIXED_LENGTHS: Readonly<Record<number, number>> = { 7: 3, 11: 6, 22: 8 };
const WITH_BYTE_COUNT = [12, 17, 20, 21, 23];
const READ_FIFO = 24;
const ENCAPSULATED = 43;
const DEVICE_IDENTIFICATION = 14;
/** Unit, function, type, code, conformity, more, next id, and the count of objects. */
const IDENTIFICATION_HEAD = 8;

/** Each object is an id, a length and that many bytes. */
function identificationLength(message: Buffer): number {
  let length = IDENTIFICATION_HEAD;
  for (let left = message[IDENTIFICATION_HEAD - 1] ?? 0; left > 0; left--) length += 2 + (message[length + 1] ?? 0);
  return length;
}

/**
 * The length of the unit and PDU that `message` begins with, or nothing if the standard does not give it. While a count has yet to
 * arrive, the result is more than has arrived.
 */
export function standardLength(message: Buffer): number | undefined {
  const [, code = 0, first = 0, second = 0] = message;
  if (code > EXCEPTION_BIT) return EXCEPTION_BYTES;
  if (WITH_BYTE_COUNT.includes(code)) return 3 + first;
  if (code === READ_FIFO) return 4 + 256 * first + second;
  if (code === ENCAPSULATED && first === DEVICE_IDENTIFICATION) return identificationLength(message);
  return FIXED_LENGTHS[code] ?? messageLength(message);
}
