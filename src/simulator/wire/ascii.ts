// Modbus ASCII for the simulated units. They work in RTU, so the wire converts what they hear and what they say.
import { withCrc } from "../modbus/crc";
import type { Frame } from "./frame";

const LONGEST_FRAME = 513;
const FRAME = /^:((?:[0-9A-F]{2}){3,})\r\n$/;

const sumOf = (bytes: Iterable<number>): number => [...bytes].reduce((sum, byte) => (sum + byte) % 256, 0);

/** The unit, the PDU and the LRC. */
const bytesIn = (text: string): Buffer => Buffer.from(FRAME.exec(text)?.[1] ?? "", "hex");

/** Whether the request has the length that its function calls for. */
function isWhole(bytes: Buffer): boolean {
  const code = bytes.readUInt8(1);
  if (code === 15 || code === 16) return bytes.length === 8 + (bytes[6] ?? 0);
  return code < 1 || code > 6 || bytes.length === 7;
}

/** Collects the host's characters from a colon to a line feed. A unit ignores a frame with a wrong LRC. */
export class AsciiCollector {
  private text = "";

  take(byte: number): Frame | undefined {
    const character = String.fromCharCode(byte);
    if (character === ":") this.text = character;
    else if (this.text !== "") this.text = this.text.length < LONGEST_FRAME ? this.text + character : "";
    if (character !== "\n") return undefined;
    const { text } = this;
    this.text = "";
    const bytes = bytesIn(text);
    if (bytes.length === 0 || sumOf(bytes) !== 0 || !isWhole(bytes)) return undefined;
    return { protocol: "modbus", bytes: Buffer.from(text, "latin1"), isAscii: true };
  }
}

/** Has `hear` answer an ASCII request as if it were RTU. */
export function answerInAscii(request: Frame, hear: (frame: Frame) => Frame | undefined): Frame | undefined {
  const reply = hear({ protocol: "modbus", bytes: withCrc([...bytesIn(request.bytes.toString("latin1")).subarray(0, -1)]) });
  if (!reply) return undefined;
  const message = [...reply.bytes.subarray(0, -2)];
  const digits = [...message, (256 - sumOf(message)) % 256].map((byte) => byte.toString(16).toUpperCase().padStart(2, "0"));
  return { protocol: "modbus", bytes: Buffer.from(`:${digits.join("")}\r\n`, "latin1"), isAscii: true };
}
