import type { Protocol } from "../protocol/address";
import { dconBroadcast } from "../protocol/dcon-request";
import { t } from "../text";

/** No command, but it ends whatever a DCON module has taken for the start of one. */
export const END_OF_LINE = dconBroadcast("", false, t`end the line for DCON modules`);

/** To a DCON module, a scan's Modbus frame or one at another baud rate is the start of a line, which could cost it the next command or feed. */
export class ScanNoise {
  /** The modules on the bus's own baud rate have heard such a frame since their last line. */
  private heard = false;
  /** The baud rate of the last frame, if that was a DCON line. */
  private lineRate: number | undefined;

  needsEndOfLine(protocol: Protocol, baudRate: number, ownRate: number): boolean {
    return protocol === "dcon" && (baudRate === ownRate ? this.heard : baudRate !== this.lineRate);
  }

  sent(protocol: Protocol, baudRate: number, ownRate: number, byScan: boolean): void {
    this.lineRate = protocol === "dcon" ? baudRate : undefined;
    this.heard = this.lineRate !== ownRate && (this.heard || byScan);
  }
}
