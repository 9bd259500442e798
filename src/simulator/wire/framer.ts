import type { ModbusFraming } from "../../protocol/line";
import { crc16 } from "../modbus/crc";
import { AsciiCollector } from "./ascii";
import { dconFrame, type Frame } from "./frame";

const CR = 0x0d;
const LONGEST_COMMAND = 80;
const LONGEST_RTU_FRAME = 264;
const SHORTEST_RTU_FRAME = 4;

/** A leading character starts a command afresh, except inside a new name. */
const COMMAND = /(?:~[0-9A-F]{2}O.*|[$#%@~](?:[0-9A-F]{2}|\*\*)[^$#%@~]*)$/;

const isPrintable = (byte: number): boolean => byte >= 0x20 && byte < 0x7f;
const hasFixedLength = (code: number): boolean => code >= 1 && code <= 6;
const hasByteCount = (code: number): boolean => code === 15 || code === 16;
const hasKnownLength = (code: number): boolean => hasFixedLength(code) || hasByteCount(code);

/**
 * Finds the requests of both protocols in the host's bytes. A pseudo-terminal or a socket destroys the gaps,
 * so an RTU frame is known by its length and CRC, wherever it starts.
 */
export class Framer {
  private text = "";
  private bytes: number[] = [];
  /** For each place where an RTU frame may have begun, the bytes it has so far. */
  private openings: number[] = [];
  /** Present on a line whose units speak ASCII. They then ignore RTU. */
  private readonly ascii: AsciiCollector | undefined;

  constructor(modbusFraming: ModbusFraming = "rtu") {
    this.ascii = modbusFraming === "ascii" ? new AsciiCollector() : undefined;
  }

  /** `end` is how many bytes of the chunk had come when the frame was whole. */
  push(chunk: Buffer, found: (frame: Frame, end: number) => void): void {
    let end = 0;
    for (const byte of chunk) {
      end++;
      const frame = (this.ascii ? this.ascii.take(byte) : this.takeRtu(byte)) ?? this.takeDcon(byte);
      if (frame) found(frame, end);
    }
    const stranger = this.takeUnknownFunction(this.bytes.length) ?? this.takeUnknownFunction(chunk.length);
    if (stranger) found(stranger, end);
  }

  private takeDcon(byte: number): Frame | undefined {
    const text = this.text;
    this.text = isPrintable(byte) ? text.slice(1 - LONGEST_COMMAND) + String.fromCharCode(byte) : "";
    const command = byte === CR ? COMMAND.exec(text)?.[0] : undefined;
    if (command === undefined) return undefined;
    if (this.openings.length === 0) this.bytes = [];
    return dconFrame(command);
  }

  private takeRtu(byte: number): Frame | undefined {
    if (this.bytes.push(byte) > LONGEST_RTU_FRAME) this.bytes.shift();
    if (hasKnownLength(byte) && this.bytes.length > 1) this.openings.push(1);
    if (this.openings.length === 0) return undefined;
    const lengths = this.openings.map((length) => length + 1);
    this.openings = lengths.filter((length) => length < this.expectedLength(length));
    const whole = lengths.find((length) => length === this.expectedLength(length) && crc16(this.bytes.slice(-length)) === 0);
    return whole === undefined ? undefined : this.cut(whole);
  }

  private expectedLength(lengthSoFar: number): number {
    const start = this.bytes.length - lengthSoFar;
    return hasByteCount(this.bytes[start + 1] ?? 0) ? 9 + (this.bytes[start + 6] ?? 0) : 8;
  }

  /** The length of a frame with an unknown function cannot be worked out, so the end of a chunk is taken for the end of the frame. */
  private takeUnknownFunction(length: number): Frame | undefined {
    if (length < SHORTEST_RTU_FRAME || length > this.bytes.length) return undefined;
    const tail = this.bytes.slice(-length);
    return hasKnownLength(tail[1] ?? 0) || tail.every(isPrintable) || crc16(tail) !== 0 ? undefined : this.cut(length);
  }

  private cut(length: number): Frame {
    const bytes = Buffer.from(this.bytes.slice(-length));
    this.text = "";
    this.bytes = [];
    this.openings = [];
    return { protocol: "modbus", bytes };
  }
}
