// Some DCON modules take all bytes up to a carriage return for one command. Modbus frames have no CR, and frames at another
// baud rate arrive as garbage, so either would cost such a module the next command or watchdog feed:
//
//   02 03 00 00 00 01 84 39   a Modbus request
//   02 03 02 00 07 BD 86      its reply
//   CR                        ends what the DCON modules have collected, which they drop as a syntax error
//   @01 CR                    is now a line of its own
import type { Protocol } from "../../protocol/address";
import { dconBroadcast } from "../../protocol/dcon-request";
import type { Broadcast } from "../../protocol/request";
import { t } from "../../text";

const WHAT = t`end the line for DCON modules`;
const LINE_END = dconBroadcast("", false, WHAT);
/** Modbus data may happen to end in `@01F`, which a bare CR would turn into a write. No command ends in `$`. */
const CANCELLING_LINE_END = dconBroadcast("$", false, WHAT);
const COMMAND_START = /[$#@%~][0-9A-F*]{2}/i;
/** More than any DCON command that switches or calibrates something. */
const KEPT_BYTES = 32;
const CR = 0x0d;

/** Follows the bytes on a line, to tell whether a DCON frame needs a carriage return before it. */
export class DconLineEnd {
  /** The line has carried Modbus or a second baud rate. Until then it gets no extra bytes. */
  private mixed = false;
  /** That of the last frame that was sent. */
  private baudRate: number | undefined;
  /** The last bytes since a CR, in either direction. Undefined if it is not known what the modules heard. */
  private unended: string | undefined = "";

  /** What must be sent before a DCON frame at this baud rate, if anything. */
  neededAt(baudRate: number): Broadcast | undefined {
    const needed = this.isNewRate(baudRate) || (this.mixed && this.unended !== "");
    if (!needed) return undefined;
    return this.unended === undefined || COMMAND_START.test(this.unended) ? CANCELLING_LINE_END : LINE_END;
  }

  sent(protocol: Protocol, baudRate: number, bytes: Buffer): void {
    this.mixed ||= protocol === "modbus" || this.isNewRate(baudRate);
    this.baudRate = baudRate;
    this.received(bytes);
  }

  received(bytes: Buffer): void {
    const start = bytes.lastIndexOf(CR) + 1;
    const before = start > 0 ? "" : this.unended;
    if (before === undefined) return;
    this.unended = (before + bytes.toString("latin1", Math.max(start, bytes.length - KEPT_BYTES))).slice(-KEPT_BYTES);
  }

  /** What was written last may have reached the modules in part, or not at all. */
  connectionLost(): void {
    this.unended = undefined;
  }

  private isNewRate(baudRate: number): boolean {
    return this.baudRate !== undefined && baudRate !== this.baudRate;
  }
}
