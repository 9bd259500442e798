// Some adapters play back all that they send. Such an echo is dropped, but a reply may have the very same bytes:
//
//   01 03 00 00 00 01 84 0A   a read, whose bytes come back before its reply: so this adapter echoes
//   01 05 00 00 FF 00 8C 3A   a write, whose bytes come back twice: first the echo, and then the reply
import type { Repeats } from "../../protocol/reply-shape";

/** A frame of ours that the adapter may play back. */
export interface Sent {
  readonly bytes: Buffer;
  readonly binary: boolean;
  /** Its bytes coming back show that the adapter echoes. Those of most writes do not: a module in remote mode may send the very write that we sent. */
  readonly provesEcho: boolean;
  readonly repeats: Repeats;
}

const MOST_ECHOES = 32;

/** The echoes that may still come, and what is known of whether the adapter gives any. */
export class Echoes {
  private awaited: Sent[] = [];
  private adapter: "unknown" | "echoes" | "no-echo" = "unknown";

  /** `isSet` is the user's word that the adapter echoes. */
  constructor(private readonly isSet: boolean) {}

  get binary(): Buffer[] {
    return this.awaited.flatMap(({ binary, bytes }) => (binary ? bytes : []));
  }

  private get isSure(): boolean {
    return this.isSet || this.adapter === "echoes";
  }

  expect(sent: Sent): void {
    // An echo of such a frame cannot be told from its reply, so it is skipped only where one is sure to come.
    if (sent.repeats === "always" && !this.isSure) return;
    if (this.awaited.push(sent) > MOST_ECHOES) this.awaited.shift();
  }

  /** The current request has its own reply, so no echo is still to come. */
  caughtUp(): void {
    if (this.awaited.at(-1)?.provesEcho) this.adapter = "no-echo";
    this.awaited.length = 0;
  }

  /** What these bytes are, if they are those of a frame of ours. `either` is all that can be said while the adapter is unknown. */
  take(bytes: Buffer): "echo" | "reply" | "either" | undefined {
    const index = this.awaited.findIndex((sent) => sent.bytes.equals(bytes));
    const sent = this.awaited[index];
    if (!sent) return undefined;
    if (sent.provesEcho) this.adapter = "echoes";
    this.awaited.splice(0, index + 1);
    if (sent.repeats !== "maybe" || this.isSure) return "echo";
    return this.adapter === "no-echo" ? "reply" : "either";
  }
}
