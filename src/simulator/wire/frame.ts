import { hexBytes } from "../../protocol/address";

/** A whole frame, with its checksum and CR or its CRC in `bytes`. A DCON frame's `text` lacks only the CR. */
export type Frame =
  { readonly protocol: "dcon"; readonly bytes: Buffer; readonly text: string } | { readonly protocol: "modbus"; readonly bytes: Buffer };

export function dconFrame(text: string): Frame {
  return { protocol: "dcon", bytes: Buffer.from(`${text}\r`, "latin1"), text };
}

/** As the manuals print it: `$012`, or `01 01 00 64 00 08 7C 13`. */
export function showFrame(frame: Frame): string {
  return frame.protocol === "dcon" ? frame.text : hexBytes(frame.bytes);
}
