// Some adapters hear what they send. The reply to function 5 or 6 is the same as its request, so a slave would take its own reply for
// the next write, and answer that for ever:
//
//   01 05 00 00 FF 00 8C 3A   the master switches a coil on
//   01 05 00 00 FF 00 8C 3A   our reply, which comes back at once and is dropped
//
// The first reply shows whether the adapter does that, so a server whose `echo` is off by mistake is safe too.

/** An adapter may hold bytes back for 16 ms, and the thread may be busy. */
const LATEST_ECHO_MS = 100;
const NOTHING = Buffer.alloc(0);

/** Takes the slave's own replies out of what it hears. */
export class OwnEcho {
  private expected: { readonly bytes: Buffer; readonly until: number; heard: number } | undefined;
  /** A reply has been followed by other bytes than its own, and no reply has come back since. */
  private isAbsent = false;

  /** With `isCertain`, the settings say that the adapter echoes. */
  constructor(private readonly isCertain: boolean) {}

  /** `mayBeRequest` if a master could send the very same bytes. They are on the line until `leavesAt`. */
  noteSent(bytes: Buffer, mayBeRequest: boolean, leavesAt: number): void {
    const isWatched = this.isCertain || !mayBeRequest || !this.isAbsent;
    this.expected = isWatched ? { bytes, until: leavesAt + LATEST_ECHO_MS, heard: 0 } : undefined;
  }

  /** Gives what is no echo. Bytes that may be the start of one are held back until that is known. */
  strip(chunk: Buffer, now: number): Buffer {
    const { expected } = this;
    if (!expected) return chunk;
    const { bytes, heard, until } = expected;
    const length = Math.min(chunk.length, bytes.length - heard);
    const isInTime = now <= until || this.isCertain;
    if (!isInTime || !chunk.subarray(0, length).equals(bytes.subarray(heard, heard + length))) {
      [this.expected, this.isAbsent] = [undefined, true];
      return Buffer.concat([bytes.subarray(0, heard), chunk]);
    }
    expected.heard += length;
    if (expected.heard < bytes.length) return NOTHING;
    [this.expected, this.isAbsent] = [undefined, false];
    return chunk.subarray(length);
  }
}
