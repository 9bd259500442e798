export function toBits(mask: number, count: number): boolean[] {
  const bits: boolean[] = [];
  for (let index = 0; index < count; index++) bits.push((mask & (1 << index)) !== 0);
  return bits;
}

export const hexBits = (digits: string, count: number): boolean[] => toBits(parseInt(digits, 16), count);

export function toMask(bits: readonly boolean[]): number {
  return bits.reduce((mask, bit, index) => (bit ? mask | (1 << index) : mask), 0) >>> 0;
}

/** Channel 0 first, as in an array: `1001`. */
export function showBits(bits: readonly boolean[]): string {
  return bits.map(Number).join("");
}
