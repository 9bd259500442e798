// A slave hears all that is on its line: requests to itself, requests to other slaves, their replies, and noise. RTU marks frames by
// short silences, which USB adapters destroy. So frames are cut by their length and CRC, and only a long silence starts afresh:
//
//   02 03 00 00 00 01 84 39    a request to unit 2
//   02 03 02 00 07 BD 86       its reply, which is passed over
//   FF 01 03 00 00 00 01 84 0A noise, and a request. Nothing fits at the start, so it is found at the silence, from its end
//
// A request is never looked for in the middle of other bytes, where it could be another frame's data.
import { crc16, LONGEST_RTU_FRAME } from "../../protocol/modbus";
import { standardLength } from "../../protocol/modbus-lengths";
import { LAST_FUNCTION } from "../../protocol/modbus-pdu";

const CRC_BYTES = 2;
/** A unit, a function and the CRC. */
const SHORTEST_FRAME = 4;
const NOTHING = Buffer.alloc(0);

/** By function, from the Modbus Application Protocol Specification V1.1b3: a request's length, with its unit and CRC. */
const FIXED_LENGTHS: Readonly<Record<number, number>> = { 1: 8, 2: 8, 3: 8, 4: 8, 5: 8, 6: 8, 7: 4, 11: 4, 12: 4, 17: 4, 22: 10, 24: 6 };
/** By function: where a request has the count of the bytes that follow. */
const BYTE_COUNT_AT: Readonly<Record<number, number>> = { 15: 6, 16: 6, 20: 2, 21: 2, 23: 10 };

/** Nothing if the standard does not give it. While a count has yet to arrive, the result is more than has arrived. */
function requestLength(bytes: Buffer): number | undefined {
  const code = bytes[1] ?? 0;
  const countAt = BYTE_COUNT_AT[code];
  return countAt === undefined ? FIXED_LENGTHS[code] : countAt + 1 + (bytes[countAt] ?? 0) + CRC_BYTES;
}

/** The CRC of a frame with its own CRC is 0. */
const isFrame = (bytes: Buffer, length: number | undefined): length is number =>
  length !== undefined && length >= SHORTEST_FRAME && length <= bytes.length && crc16(bytes, 0, length) === 0;

/** Some adapters add a zero byte when a sender lets go of the line. */
const isPadding = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0);

/** Finds the request that a master is waiting to have answered. Each method gives its unit and PDU, if there is one. */
export class RequestCutter {
  private held: Buffer = NOTHING;
  /** What is held begins with a frame's first byte. */
  private isAtStart = true;

  constructor(private readonly isOurs: (unit: number) => boolean) {}

  get isEmpty(): boolean {
    return this.held.length === 0;
  }

  /** A request that other bytes follow is not given: its master has stopped waiting, and a reply would collide. */
  push(chunk: Buffer): Buffer | undefined {
    this.held = Buffer.concat([this.held, chunk]);
    while (this.isAtStart && this.held.length >= SHORTEST_FRAME) {
      const { held } = this;
      const length = requestLength(held);
      const isRequest = isFrame(held, length);
      const end = isRequest ? length : this.replyLength();
      if (!isFrame(held, end)) break;
      this.held = isPadding(held.subarray(end)) ? NOTHING : held.subarray(end);
      if (isRequest && this.isEmpty) return held.subarray(0, end - CRC_BYTES);
    }
    if (this.held.length > 2 * LONGEST_RTU_FRAME) [this.held, this.isAtStart] = [this.held.subarray(-LONGEST_RTU_FRAME), false];
    return undefined;
  }

  /** The line has fallen silent, so what is held is all that there will be of its frame. */
  flush(): Buffer | undefined {
    const { held, isAtStart } = this;
    [this.held, this.isAtStart] = [NOTHING, true];
    for (let start = 0; start + SHORTEST_FRAME <= held.length; start++) {
      const rest = held.subarray(start);
      if (!this.isOurs(rest.readUInt8(0)) || rest.readUInt8(1) > LAST_FUNCTION) continue;
      // A function of unknown length has only its CRC to show that it is a request, so it must be all that came.
      const length = requestLength(rest) ?? (start === 0 && isAtStart && rest.length <= LONGEST_RTU_FRAME ? rest.length : undefined);
      if (isFrame(rest, length) && isPadding(rest.subarray(length))) return rest.subarray(0, length - CRC_BYTES);
    }
    return undefined;
  }

  private replyLength(): number | undefined {
    const length = this.isOurs(this.held.readUInt8(0)) ? undefined : standardLength(this.held);
    return length === undefined ? undefined : length + CRC_BYTES;
  }
}
