import { nextAsciiPiece, speltBytes, toAscii } from "../../protocol/modbus-ascii";
import { nextPiece, type Expected, type Piece } from "../../protocol/splitter";

/** How Modbus frames are spelt on a serial line. DCON lines are the same beside each spelling. */
export interface Spelling {
  /** The bytes to write for a frame that is given in RTU. */
  fromRtu(frame: Buffer): Buffer;
  /** What these bytes would be in RTU, as far as they go. The checksum is not converted. */
  asRtu(bytes: Buffer): Buffer;
  nextPiece(bytes: Buffer, expected: Expected): Piece | undefined;
}

const unchanged = (bytes: Buffer): Buffer => bytes;

export const RTU: Spelling = { fromRtu: unchanged, asRtu: unchanged, nextPiece };
export const ASCII: Spelling = { fromRtu: toAscii, asRtu: speltBytes, nextPiece: nextAsciiPiece };
