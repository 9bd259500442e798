// What comes of a client's request to a device.
import { DconError, type ErrorCode } from "../../errors";
import { DEVICE_BUSY, DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_VALUE, TARGET_SILENT } from "../exceptions";

export interface Outcome {
  /** The reply's PDU. */
  readonly reply: Buffer;
  /** For a write, what the flow is told of it. */
  readonly written?: Readonly<Record<string, unknown>>;
}

/** A link that is lost counts as silence too: exception 10 would tell the client that its write has surely not been carried out. */
const EXCEPTIONS: Readonly<Partial<Record<ErrorCode, number>>> = {
  TIMEOUT: TARGET_SILENT,
  OFFLINE: TARGET_SILENT,
  CHECKSUM: TARGET_SILENT,
  BAD_REPLY: TARGET_SILENT,
  NOT_CONNECTED: TARGET_SILENT,
  CLOSED: TARGET_SILENT,
  QUEUE_FULL: DEVICE_BUSY,
  UNSUPPORTED: ILLEGAL_ADDRESS,
  BAD_INPUT: ILLEGAL_VALUE,
};

/** The exception that stands for the driver's error. A device's own is passed on. */
export function exceptionFor(error: DconError, isDeviceSilent: boolean): number {
  if (error.code === "EXPIRED") return isDeviceSilent ? TARGET_SILENT : DEVICE_BUSY;
  return error.exception ?? EXCEPTIONS[error.code] ?? DEVICE_FAILURE;
}
