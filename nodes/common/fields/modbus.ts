// The fields that the coil node and the register node share, and those that a map has too.
import { NUMBERINGS, type Numbering } from "../../../src/protocol/modbus-range";
import { WORD_ORDERS } from "../../../src/protocol/register-data";
import type { Field } from "../../../src/values";
import { defaultsTo, harmlessDefault, oneOf, operations, orMsg, REQUIRED, rule, type Rule } from "./rule";

export const READS = ["read", "read-inputs"] as const;

export const OPERATION = operations([...READS, "write"]);
export const NUMBERING = oneOf("numbering", NUMBERINGS);
export const ORDER = oneOf("order", WORD_ORDERS);

/** The ranges of `start` and `count` depend on the operation, which a message may choose, so they are parsed once that is known. */
type Unparsed = [value: unknown, field: Field];

const unparsed = (value: unknown, field: Field): Unparsed => [value, field];

/** Only a read by offset may leave the start out: a write must say where it goes. */
export function startRule(numbering: Numbering, fixedOperation: string | undefined): Rule<Unparsed> {
  const isRead = READS.some((read) => read === fixedOperation);
  return orMsg(rule("start", unparsed, "required", numbering === "offset" && isRead ? defaultsTo(0) : REQUIRED));
}

/** A blank count reads one value. For a string the count is its length, which must be given. */
export function countRule(isString: boolean): Rule<Unparsed> {
  return orMsg(rule("count", unparsed, "required", isString ? REQUIRED : harmlessDefault("")));
}
