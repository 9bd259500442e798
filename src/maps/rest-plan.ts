// The rest values of a points node are checked and encoded at the deploy, so that nothing can be wrong with them when they are needed.
import { DconError } from "../errors";
import { quote, t } from "../text";
import type { Field } from "../values";
import type { RegisterMap } from "./types";
import { planWrites, type Write } from "./write-plan";
import { planSteps } from "./write-steps";

/** Nothing is known of the unit yet, and only zero is the same whatever its exponent. */
function withoutExponent(write: Write, field: Field): Write {
  const { point, pending } = write;
  if (!pending) return write;
  if (point.kind === "number" && write.written === point.offset) return pending.encode(0);
  const name = quote(point.name);
  throw new DconError(field.blame, t`${field.name} has ${name}, whose exponent is not known at a deploy. It can only rest at 0`);
}

/** The writes for `{ <name>: value }`, in the order in which they are sent. A stop may need a value outside `min` and `max`. */
export function planRest(map: RegisterMap, given: unknown, field: Field): Write[] {
  const writes = planWrites(map.points, given, field, { ignoreLimits: true }).map((write) => withoutExponent(write, field));
  return [...new Set(planSteps(map, writes, field.blame).flatMap((step) => step.writes))];
}
