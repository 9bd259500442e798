import assert from "node:assert/strict";
import { Scripted, type Script } from "./scripted-line";

/** Exchanges in their order, each as `request → reply`, or the request alone where nothing answers. */
export type Transcript = string[];

export const bits = (digits: string) => [...digits].map((digit) => digit === "1");
export const valueOf = async <T>(got: Promise<{ value: T }>) => (await got).value;

export const DIGITAL = "$012 → !01400600";
export const THERMOCOUPLE = "$012 → !010F0600";

export class Failure {
  constructor(
    readonly code: string,
    readonly message?: RegExp,
  ) {}
}

/** The manuals' rule, written apart from the driver's. */
function withChecksum(text: string) {
  const sum = Buffer.from(text, "latin1").reduce((total, byte) => total + byte, 0);
  return text + (0x100 + (sum % 256)).toString(16).slice(1).toUpperCase();
}

/** Checks that `act` sends exactly the transcript's requests, and what it makes of the replies. */
export async function play(transcript: Transcript, act: (rig: Scripted) => Promise<unknown>, expected: unknown, checksum = false) {
  const exchanges = transcript.map((line) => line.split(" → ").map((text) => (checksum ? withChecksum(text) : text)));
  const script: Script = {};
  for (const [request, reply = null] of exchanges) script[request] = [script[request] ?? [], reply].flat();
  const rig = new Scripted(script, { checksum, retries: 0 });
  if (expected instanceof Failure) await rig.fails(act(rig), expected.code, expected.message);
  else assert.deepEqual(await rig.run(act(rig)), expected);
  assert.deepEqual(
    rig.sent(),
    exchanges.map(([request]) => request),
  );
}

/** One test that plays a DCON transcript with the checksum off, then on. */
export function example(title: string, transcript: Transcript, act: (rig: Scripted) => Promise<unknown>, expected: unknown) {
  it(title, async () => {
    await play(transcript, act, expected);
    await play(transcript, act, expected, true);
  });
}
