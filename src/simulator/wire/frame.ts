import { hexBytes } from "../../protocol/address";

/** A whole frame, with its checksum and CR or its CRC in `bytes`. A DCON frame's `text` lacks only the CR. */
export type Frame =
  | { readonly protocol: "dcon"; readonly bytes: Buffer; readonly text: string }
  | { readonly protocol: "modbus"; readonly bytes: Buffer; readonly isAscii?: true };

export const isAscii = (frame: Frame): boolean => frame.protocol === "modbus" && frame.isAscii === true;

export function dconFrame(text: string): Frame {
  return { protocol: "dcon", bytes: Buffer.from(`${text}\r`, "latin1"), text };
}

/** As the manuals print it: `$012`, `01 01 00 64 00 08 7C 13`, or `:010300000001FB`. */
export function showFrame(frame: Frame): string {
  if (frame.protocol === "dcon") return frame.text;
  return frame.isAscii ? frame.bytes.toString("latin1").trimEnd() : hexBytes(frame.bytes);
}
