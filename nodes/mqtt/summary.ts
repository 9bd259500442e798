import { DconError } from "../../src/errors";
import type { Box } from "../../src/mqtt/box";
import { excerpt, t } from "../../src/text";
import type { Result } from "../common/runtime/result";
import { SHORT } from "../common/runtime/status";

/** How many devices are online, and what is wrong with the first that is not. */
export function summarise({ states, error }: Box): Pick<Result, "summary" | "warning"> {
  const missing = states.filter(({ isOnline }) => !isOnline);
  const count = t`${states.length - missing.length} of ${states.length} online`;
  const first = missing.find((each) => each.error);
  if (error) return { summary: t`${count}, ${SHORT.BAD_CONFIG}`, warning: true };
  if (!first) return { summary: count, warning: missing.length > 0 };
  const why = first.error instanceof DconError ? SHORT[first.error.code] : t`error`;
  return { summary: t`${count}, ${t`${excerpt(first.name)} ${why}`}`, warning: true };
}
