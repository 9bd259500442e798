// Two drives with one map both send `fault`. If the later message counted, the sound drive would hide the other's fault, or its silence.
import { DconError } from "../../src/errors";
import { quote, t } from "../../src/text";
import { isRecord } from "../../src/values";
import type { Message } from "../common/runtime/settings";

export class SeveralSenders extends DconError {
  constructor(name: string) {
    super(
      "BAD_INPUT",
      t`${quote(name)} has come from several senders, so the output stays off until the node is deployed again. Give each its own name`,
    );
  }
}

function senderOf({ topic, dcon }: Message): string {
  const place = isRecord(dcon) ? [dcon.device, dcon.address, dcon.channel ?? dcon.start] : [];
  return JSON.stringify([topic, ...place].map((part) => (typeof part === "string" || typeof part === "number" ? part : null)));
}

/** Sees to it that each name comes from one place, under one topic. */
export class Senders {
  /** Present from when a name has had a second sender. */
  error: SeveralSenders | undefined;
  private readonly byName = new Map<string, string>();

  /** A deploy may have given a sender another address, channel or topic. */
  forget(): void {
    this.byName.clear();
  }

  note(name: string, msg: Message): void {
    const sender = senderOf(msg);
    if ((this.byName.get(name) ?? sender) !== sender) this.error ??= new SeveralSenders(name);
    this.byName.set(name, sender);
  }
}
