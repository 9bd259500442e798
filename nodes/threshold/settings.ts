import { DconError, type Blame } from "../../src/errors";
import { DIRECTIONS, inOrder, LEAST_STALE_MS, USUAL_STALE_MS, type Limits, type Timing } from "../../src/features/threshold";
import { LONGEST_MS } from "../../src/limits";
import { t } from "../../src/text";
import { parseNumber } from "../../src/values";
import type { Message, Settings } from "../common/runtime/settings";

export interface Setup {
  readonly topic: string;
  readonly timing: Timing;
  /** Throws for a wrong limit in the message, and always if a setting is wrong. */
  limitsOf(msg: Message): Limits;
  /** The first setting that is wrong. */
  readonly error?: unknown;
}

function ordered(limits: Limits, blame: Blame): Limits {
  if (inOrder(limits)) return limits;
  const { onWhen, onAt, offAt } = limits;
  throw new DconError(
    blame,
    onWhen === "low"
      ? t`onAt is ${onAt} and offAt is ${offAt}, but to switch on when the value is low, onAt must be below offAt`
      : t`onAt is ${onAt} and offAt is ${offAt}, but to switch on when the value is high, onAt must be above offAt`,
  );
}

function limitsFrom(settings: Settings): Setup["limitsOf"] {
  const onWhen = settings.choice("onWhen", DIRECTIONS);
  const onAt = settings.dynamic("onAt", parseNumber);
  const offAt = settings.dynamic("offAt", parseNumber);
  if (onAt.fixed !== undefined && offAt.fixed !== undefined) ordered({ onWhen, onAt: onAt.fixed, offAt: offAt.fixed }, "BAD_CONFIG");
  return (msg) => ordered({ onWhen, onAt: onAt.get(msg), offAt: offAt.get(msg) }, "BAD_INPUT");
}

/** Never throws. A node with a wrong setting still has to switch off what it switched on before the deploy. */
export function readSetup(settings: Settings): Setup {
  const errors: unknown[] = [];
  function attempt<T>(read: () => T, otherwise: T): T {
    try {
      return read();
    } catch (error) {
      errors.push(error);
      return otherwise;
    }
  }
  const limitsOf = attempt(() => limitsFrom(settings), undefined);
  const topic = attempt(() => settings.text("topic", ""), "");
  const timing = {
    staleAfterMs: attempt(() => settings.integer("staleAfter", LEAST_STALE_MS, LONGEST_MS, USUAL_STALE_MS), USUAL_STALE_MS),
    minOffMs: attempt(() => settings.integer("minOff", 0, LONGEST_MS, 0), 0),
  };
  if (limitsOf && errors.length === 0) return { topic, timing, limitsOf };
  const [error] = errors;
  const refuse = (): never => {
    throw error;
  };
  return { topic, timing, limitsOf: refuse, error };
}
