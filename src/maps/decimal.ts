/** Exactly `digits` × 10^`exponent`. In binary, -53 × 0.1 is -5.300000000000001, and a 64-bit integer loses its last digits. */
export interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

/** Converts a finite number, taken as it prints, or its decimal text. */
export function decimal(value: number | string): Decimal {
  const [mantissa = "", power = "0"] = String(value).split("e");
  const [whole = "", fraction = ""] = mantissa.split(".");
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}

const digitsAt = (value: Decimal, exponent: number): bigint => value.digits * 10n ** BigInt(value.exponent - exponent);
const magnitude = (integer: bigint): bigint => (integer < 0n ? -integer : integer);

export function plus(a: Decimal, b: Decimal): Decimal {
  const exponent = Math.min(a.exponent, b.exponent);
  return { digits: digitsAt(a, exponent) + digitsAt(b, exponent), exponent };
}

export function times(a: Decimal, b: Decimal): Decimal {
  return { digits: a.digits * b.digits, exponent: a.exponent + b.exponent };
}

/** The whole number nearest to a ÷ b. A half goes away from zero. */
export function nearestQuotient(a: Decimal, b: Decimal): bigint {
  const exponent = Math.min(a.exponent, b.exponent);
  const [dividend, divisor] = [magnitude(digitsAt(a, exponent)), magnitude(digitsAt(b, exponent))];
  const quotient = (2n * dividend + divisor) / (2n * divisor);
  return a.digits < 0n === b.digits < 0n ? quotient : -quotient;
}

/** a ÷ b, with more digits than a float holds. */
export function quotient(a: Decimal, b: Decimal): Decimal {
  const places = 40;
  return { digits: (a.digits * 10n ** BigInt(places)) / b.digits, exponent: a.exponent - b.exponent - places };
}

export function exceeds(value: Decimal, limit: bigint): boolean {
  return plus({ ...value, digits: magnitude(value.digits) }, { digits: -limit, exponent: 0 }).digits > 0n;
}

export function toNumber({ digits, exponent }: Decimal): number {
  return Number(`${digits}e${exponent}`);
}

/** Prints the value with every digit, and no exponent. */
export function toText(value: Decimal): string {
  if (value.exponent >= 0) return String(digitsAt(value, 0));
  const digits = String(magnitude(value.digits)).padStart(1 - value.exponent, "0");
  const fraction = digits.slice(value.exponent).replace(/0+$/, "");
  return `${value.digits < 0n ? "-" : ""}${digits.slice(0, value.exponent)}${fraction && `.${fraction}`}`;
}
