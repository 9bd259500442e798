import { DconError, type Blame } from "../../src/errors";
import { inOrder, USUAL_STALE_MS, type Limits, type Timing } from "../../src/features/threshold";
import { t } from "../../src/text";
import type { Message, Settings } from "../common/runtime/settings";
import { MIN_OFF, namesReading, OFF_AT, ON_AT, ON_WHEN, PERMITS, READING, REMEMBER, STALE_AFTER } from "./fields";

export interface Setup {
  readonly topic: string;
  readonly timing: Timing;
  /** The name by which the reading comes. Without one, every message is a reading. */
  readonly reading: string;
  /** By name, what each has to say for the output to be on. */
  readonly permits: ReadonlyMap<string, boolean>;
  /** The limits that messages give, and that hold until the next such message. */
  readonly remembered: readonly string[];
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
  const onWhen = settings.get(ON_WHEN);
  const onAt = settings.dynamic(ON_AT);
  const offAt = settings.dynamic(OFF_AT);
  if (onAt.fixed !== undefined && offAt.fixed !== undefined) ordered({ onWhen, onAt: onAt.fixed, offAt: offAt.fixed }, "BAD_CONFIG");
  return (msg) => ordered({ onWhen, onAt: onAt.get(msg), offAt: offAt.get(msg) }, "BAD_INPUT");
}

function rememberedIn(settings: Settings): string[] {
  const fromMessages = [ON_AT, OFF_AT].filter((limit) => settings.dynamic(limit).fixed === undefined).map(({ key }) => key);
  return fromMessages.length > 0 && settings.get(REMEMBER) ? fromMessages : [];
}

function namesIn(settings: Settings): Pick<Setup, "reading" | "permits" | "remembered"> {
  const [reading, permits, remembered] = [settings.get(READING), settings.get(PERMITS), rememberedIn(settings)];
  if ((reading !== "" || permits.size > 0 || remembered.length > 0) && !namesReading(reading, permits))
    throw new DconError("BAD_CONFIG", t`reading must give the reading a name of its own, to tell it from permits and limits`);
  return { reading, permits, remembered };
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
  const topic = attempt(() => settings.text("topic"), "");
  const timing = {
    staleAfterMs: attempt(() => settings.get(STALE_AFTER), USUAL_STALE_MS),
    minOffMs: attempt(() => settings.get(MIN_OFF), 0),
  };
  const named = attempt(() => namesIn(settings), { reading: "", permits: new Map(), remembered: [] });
  if (limitsOf && errors.length === 0) return { topic, timing, ...named, limitsOf };
  const [error] = errors;
  const refuse = (): never => {
    throw error;
  };
  return { topic, timing, ...named, limitsOf: refuse, error };
}
