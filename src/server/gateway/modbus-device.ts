// Passes a request on to a Modbus device as it is, once.
import { standardWrite } from "../../dialects/modbus/pdu";
import { sendPdu } from "../../features/pdu";
import type { Handle } from "../../modules/handle";
import { hexBytes } from "../../protocol/address";
import { onlyReads, type Pdu } from "../../protocol/modbus-pdu";
import type { Outcome } from "./outcome";

/** In the form that the request node takes. */
function describe(pdu: Pdu): Outcome["written"] {
  const write = standardWrite(pdu);
  return write ? { fc: pdu.code, address: write.start, value: write.values } : { fc: pdu.code, data: hexBytes(pdu.data) };
}

export const pduOf = (bytes: Buffer): Pdu => ({ code: bytes.readUInt8(0), data: bytes.subarray(1) });

export async function askModbusDevice(handle: Handle, bytes: Buffer): Promise<Outcome> {
  const pdu = pduOf(bytes);
  const reply = Buffer.concat([bytes.subarray(0, 1), await sendPdu(handle, pdu)]);
  return onlyReads(pdu) ? { reply } : { reply, written: describe(pdu) };
}
