import { DconError, textOf } from "../../../src/errors";
import type { Text } from "../../../src/text";
import type { Context } from "./context";

/** Tells how a switch-off went that no message waits for: `done` in the status, or an error that `failed` words from its cause. */
export function switchOffReport(context: Context, done: Text, failed: (cause: Text) => Text): (error?: unknown) => void {
  return (error) => {
    if (error === undefined) return context.owner.closed ? undefined : context.status.value(done);
    context.fail(new DconError(error instanceof DconError ? error.code : "BAD_REPLY", failed(textOf(error)), error));
  };
}
