// Turns a list's formula into the keys of a point, where a point can do the same:
//
//   x / 10 - 40                      scale 0.1, offset -40
//   x * Math.pow(10, sf['40076'])    the exponent is the point at 40076, as ioBroker writes it
//   scale(0.01)                      scale 0.01, as VOLTTRON writes it
//   (x >> 8) & 0xFF                  bits 8-15
//
// A formula is parsed, and never run.
import { decimal, plus, quotient, times, toNumber, type Decimal } from "../../decimal";

export interface Formula {
  readonly scale: number;
  readonly offset: number;
  /** The address of the row that holds a power of ten, as the list prints it. */
  readonly exponentAt?: string;
  readonly bits?: { readonly low: number; readonly width?: number };
}

/** (slope × raw + constant) × 10^(the register at `exponentAt`) */
interface Term {
  readonly slope: Decimal;
  readonly constant: Decimal;
  readonly exponentAt?: string;
}

const LONGEST_FORMULA = 200;
const LARGEST_POWER = 20;
const [ZERO, ONE] = [decimal(0), decimal(1)];
const constantTerm = (value: number | string): Term => ({ slope: ZERO, constant: decimal(value) });
const isConstant = ({ slope }: Term): boolean => slope.digits === 0n;

function product(a: Term | undefined, b: Term | undefined): Term | undefined {
  if (!a || !b || (a.exponentAt && b.exponentAt)) return undefined;
  const [factor, other] = isConstant(a) ? [a, b] : [b, a];
  if (!isConstant(factor)) return undefined;
  const exponentAt = a.exponentAt ?? b.exponentAt;
  return { slope: times(other.slope, factor.constant), constant: times(other.constant, factor.constant), exponentAt };
}

function reciprocal(term: Term | undefined): Term | undefined {
  if (!term || !isConstant(term) || term.exponentAt || term.constant.digits === 0n) return undefined;
  return { slope: ZERO, constant: quotient(ONE, term.constant) };
}

function sum(a: Term | undefined, b: Term | undefined): Term | undefined {
  return a && b && !a.exponentAt && !b.exponentAt ? { slope: plus(a.slope, b.slope), constant: plus(a.constant, b.constant) } : undefined;
}

/** Each method takes its part from the start of the text, and gives nothing for what a point cannot do. */
class Parser {
  constructor(private rest: string) {}

  whole(): Term | undefined {
    const term = this.terms();
    return this.rest === "" ? term : undefined;
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  private terms(): Term | undefined {
    let term = this.factors();
    // The sign stays, for `factor` to read.
    while (term && /^[+-]/.test(this.rest)) term = sum(term, this.factors());
    return term;
  }

  private factors(): Term | undefined {
    let term = this.factor();
    for (let sign; term && (sign = this.take(/^[*×/÷]/)?.[0]);)
      term = product(term, "/÷".includes(sign) ? reciprocal(this.factor()) : this.factor());
    return term;
  }

  private factor(): Term | undefined {
    const sign = this.take(/^[+-]/)?.[0];
    if (sign) return product(constantTerm(`${sign}1`), this.factor());
    const power = this.take(/^math\.pow\(10,([^()]+)\)/) ?? this.take(/^10\*\*(?:\(([^()]+)\)|(-?\d+|sf\[[^\]]+\]))/);
    if (power) return this.powerOfTen(power[1] ?? power[2] ?? "");
    if (this.take(/^(x|raw)/)) return { slope: ONE, constant: ZERO };
    const number = this.take(/^(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?/);
    if (number) return constantTerm(number[0]);
    const inner = this.take(/^\(/) ? this.terms() : undefined;
    return this.take(/^\)/) ? inner : undefined;
  }

  private powerOfTen(power: string): Term | undefined {
    const exponentAt = /^sf\[(['"]?)(\d+)\1\]$/.exec(power)?.[2];
    if (exponentAt) return { slope: ZERO, constant: ONE, exponentAt };
    return /^-?\d+$/.test(power) && Math.abs(Number(power)) <= LARGEST_POWER ? constantTerm(`1e${power}`) : undefined;
  }
}

/** `x >> 8`, `x & 0xFF`, or both. */
function bitsIn(text: string): Formula | undefined {
  const [, shift, bracketedShift, mask] = /^(?:x(?:>>(\d+))?|\(x>>(\d+)\))(?:&(0x[\da-f]+|[1-9]\d*))?$/.exec(text) ?? [];
  const low = shift ?? bracketedShift;
  const width = mask === undefined ? undefined : Math.log2(Number(mask) + 1);
  if (width === undefined ? low === undefined : !Number.isInteger(width) || width === 0) return undefined;
  return { scale: 1, offset: 0, bits: { low: Number(low ?? 0), width } };
}

export function formulaIn(cell: string): Formula | undefined {
  if (cell.length > LONGEST_FORMULA || /\d \d/.test(cell)) return undefined;
  const text = cell.toLowerCase().replace(/ |;$/g, "");
  const term = new Parser(text.replace(/^scale(?=\([^()]*\)$)/, "x*")).whole();
  if (!term) return bitsIn(text);
  const [scale, offset] = [toNumber(term.slope), toNumber(term.constant)];
  return scale === 0 || (term.exponentAt && offset !== 0) ? undefined : { scale, offset, exponentAt: term.exponentAt };
}
