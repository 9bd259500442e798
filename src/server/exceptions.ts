// The exceptions with which a request is answered, from the Modbus Application Protocol Specification V1.1b3.
import { EXCEPTION_BIT } from "../protocol/modbus";

export const ILLEGAL_FUNCTION = 1;
export const ILLEGAL_ADDRESS = 2;
export const ILLEGAL_VALUE = 3;
export const DEVICE_FAILURE = 4;
export const DEVICE_BUSY = 6;
export const NO_PATH = 10;
export { TARGET_SILENT } from "../protocol/modbus";

/** Thrown to answer a request with an exception. */
export class Refusal extends Error {
  constructor(readonly exception: number) {
    super(`Modbus exception ${exception}`);
  }
}

export const exceptionReply = (request: Buffer, exception: number): Buffer =>
  Buffer.from([request.readUInt8(0) | EXCEPTION_BIT, exception]);
