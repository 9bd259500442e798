// A whole number need not fill its registers, nor be binary. The register 0x8123 holds:
//
//   as uint16, bits 8-15   129
//   as int16, bits 8-15    -127
//   as bcd16               8123
//   as sm16                -291
import type { Packing, Point } from "./types";

type Coding = Pick<Packing, "coding" | "width">;

export function packedRange({ coding, width }: Coding): [min: number, max: number] {
  const half = 2 ** (width - 1);
  if (coding === "unsigned") return [0, 2 * half - 1];
  if (coding === "bcd") return [0, Number((2 * half - 1).toString(16).replaceAll("f", "9"))];
  return [coding === "signed" ? -half : 1 - half, half - 1];
}

/** The packing's bits of an unsigned integer, moved down to bit 0. */
export const patternIn = (whole: number, { lowestBit, width }: Packing): number => Math.floor(whole / 2 ** lowestBit) % 2 ** width;

/** NaN for a decimal digit above 9. */
export function unpack(pattern: number, { coding, width }: Coding): number {
  const half = 2 ** (width - 1);
  if (coding === "bcd") return /[a-f]/.test(pattern.toString(16)) ? NaN : Number(pattern.toString(16));
  if (coding === "unsigned" || pattern < half) return pattern;
  return coding === "signed" ? pattern - 2 * half : half - pattern;
}

/** The bit pattern of a number within `packedRange`. */
export function pack(raw: number, { coding, width }: Coding): number {
  if (coding === "bcd") return parseInt(String(raw), 16);
  if (raw >= 0) return raw;
  return coding === "signed" ? 2 ** width + raw : 2 ** (width - 1) - raw;
}

/** Whether the point leaves some bits of its registers to others, so that they must be read before it is written. */
export function isPartial(point: Point): boolean {
  return (
    point.kind === "register-bit" || (point.kind === "number" && point.packing !== undefined && point.packing.width < 16 * point.count)
  );
}
