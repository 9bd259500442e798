/**
 * Plays a file from the panel's "Save traffic" to the driver, in place of the line that it was saved on:
 *
 *   const values = await replay(readFileSync(path, "utf8"), (driver) => readAnalog(driver.module(2), …));
 *
 * The driver starts knowing nothing and must send the file's requests, all and in order. So cut the file down to the frames of
 * interest, and name the model if its detection is not among them.
 */
import assert from "node:assert/strict";
import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus";
import type { Timer } from "../../src/clock";
import { GATEWAY, MODBUS_TCP, SERIAL } from "../../src/protocol/medium";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { FakeClock } from "./fake-clock";
import { Driver } from "./rig";
import { textOf } from "./scripted-line";

interface Recorded {
  line: number;
  ms: number;
  kind: string;
  bytes: Buffer;
}

const FRAME = /^\s*(-?[\d.]+)\s+(sent|reply|unasked|discarded|silence)\s+("(?:[^"\\]|\\.)*"|(?:[0-9A-F]{2} ?)*)\s*(?:;.*)?$/;

/** What holds for a file from a release that did not save these. */
const LATER_FACTS: Record<string, string> = { modbusFraming: "rtu", dataBits: "8" };

function parse(text: string) {
  const facts = new Map<string, string>();
  const frames: Recorded[] = [];
  text.split(/\r?\n/).forEach((line, index) => {
    const [fact, frame] = [/^([\w-]+): (.*)$/.exec(line), FRAME.exec(line)];
    if (fact) return void facts.set(fact[1], fact[2]);
    if (!frame) return assert.match(line, /^\s*(;|$)/, `Line ${index + 1} is neither a fact nor a frame: ${line}`);
    const [, ms, kind, spelt] = frame;
    const bytes = spelt.startsWith('"') ? Buffer.from(JSON.parse(spelt), "latin1") : Buffer.from(spelt.replaceAll(" ", ""), "hex");
    if (kind !== "silence") frames.push({ line: index + 1, ms: Number(ms), kind, bytes });
  });
  assert.equal(facts.get("format"), "1", "This is not a traffic file of format 1");
  const settings = Object.keys(DEFAULT_SETTINGS).map((key) => {
    const value = facts.get(key) ?? LATER_FACTS[key] ?? assert.fail(`The file has no ${key}`);
    if (key === "medium") return [key, [SERIAL, GATEWAY, MODBUS_TCP].find(({ name }) => name === value)];
    return [key, ["parity", "modbusFraming"].includes(key) ? value : JSON.parse(value)];
  });
  return { settings: Object.fromEntries(settings) as BusSettings, frames };
}

/** Answers each request with what came after it in the file, as late as it came, but in the file's order even if the driver asks again sooner. */
class RecordedLine implements Transport {
  readonly name = "recording";
  readonly failsSilently: boolean;
  private difference?: string;
  /** What the last request has yet to be followed by. */
  private readonly due: Buffer[] = [];
  private readonly timers: Timer[] = [];
  /** Modbus TCP: the driver's transaction ids, by the file's. */
  private readonly ids = new Map<number, number>();

  constructor(
    private readonly clock: FakeClock,
    private readonly settings: BusSettings,
    private readonly frames: Recorded[],
  ) {
    this.failsSilently = settings.medium !== SERIAL;
    // What comes before the first request answers one that the file has lost.
    this.takeArrivals();
  }

  async open(events: ConnectionEvents) {
    const setBaudRate = this.failsSilently ? undefined : async () => undefined;
    return { write: (bytes: Buffer) => this.hear(bytes, events), setBaudRate, close: async () => undefined };
  }

  check() {
    if (this.difference) assert.fail(this.difference);
    const [unsent] = this.frames;
    if (unsent) assert.fail(`Line ${unsent.line}: the driver never sent ${textOf(unsent.bytes)}`);
  }

  private takeArrivals() {
    const next = this.frames.findIndex(({ kind }) => kind === "sent");
    return this.frames.splice(0, next < 0 ? Infinity : next);
  }

  private hear(bytes: Buffer, events: ConnectionEvents) {
    if (this.difference) return;
    const request = this.frames.shift();
    const idBytes = this.settings.medium.numbersReplies ? 2 : 0;
    if (!request?.bytes.subarray(idBytes).equals(bytes.subarray(idBytes))) {
      const recorded = request ? `line ${request.line} has ${textOf(request.bytes)}` : "the file has ended";
      this.difference = `The driver sent ${textOf(bytes)} where ${recorded}`;
      return;
    }
    if (idBytes) this.ids.set(request.bytes.readUInt16BE(), bytes.readUInt16BE());
    for (const timer of this.timers.splice(0)) timer.cancel();
    const deliverIn = (ms: number) => this.timers.push(this.clock.after(ms, () => events.data(this.due.shift()!)));
    this.due.forEach(() => deliverIn(0));
    for (const arrival of this.takeArrivals()) {
      const id = arrival.bytes.length > idBytes && idBytes ? this.ids.get(arrival.bytes.readUInt16BE()) : undefined;
      if (id !== undefined) arrival.bytes.writeUInt16BE(id);
      this.due.push(arrival.bytes);
      // A reply was in time, however long Node-RED took to read it.
      deliverIn(Math.min(arrival.ms - request.ms, arrival.kind === "reply" ? this.settings.timeoutMs : Infinity));
    }
  }
}

/** Gives what `act` gives. Fails if the driver's requests are not the file's. */
export async function replay<T>(text: string, act: (driver: Driver) => Promise<T>): Promise<T> {
  const { settings, frames } = parse(text);
  const clock = new FakeClock();
  const line = new RecordedLine(clock, settings, frames);
  const driver = new Driver(clock, line, settings);
  return driver.run(act(driver)).finally(() => line.check());
}
