// What a flow node gives for a message or a poll.
import { DconError } from "../../../src/errors";
import type { TextValue } from "../../../src/text";

/** One message to send. Without a `payload` key, the incoming one goes on. */
export interface Output {
  readonly payload?: unknown;
  readonly dcon: { readonly address: number | null; readonly model: string | null } & Record<string, unknown>;
  /** More properties of the message. */
  readonly properties?: Readonly<Record<string, unknown>>;
  /** Added to the topic when a reading is split. */
  readonly label?: string;
}

/** An error for a value that a result lacks, such as that of a channel with an open wire. */
export interface Fault {
  readonly error: DconError;
  /** Added to the topic when a reading is split. */
  readonly label?: string;
}

export interface Result {
  readonly outputs: readonly Output[];
  /** For the status. A value and not a function, as the flow may change the payload before it is shown. */
  readonly summary: TextValue;
  readonly warning?: boolean;
  /** For a message, one at most. */
  readonly faults?: readonly Fault[];
  /** Every value is missing, so nothing is sent. It is also set when `faults` is empty because they were all raised earlier. */
  readonly noValue?: boolean;
}
