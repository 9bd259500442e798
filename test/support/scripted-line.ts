import { crc16modbus } from "crc";
import type { BusSettings } from "../../src/bus";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { FakeClock } from "./fake-clock";
import { Driver } from "./rig";

const isHex = (text: string) => /^([0-9A-F]{2} )+[0-9A-F]{2}$/.test(text);

/** `01 03 ...` is Modbus; anything else is a DCON line, which gets its CR. */
export const bytesOf = (text: string) => (isHex(text) ? Buffer.from(text.replaceAll(" ", ""), "hex") : Buffer.from(`${text}\r`, "latin1"));

export function textOf(bytes: Buffer) {
  const text = bytes.toString("latin1");
  return /^[ -~]+\r$/.test(text) ? text.slice(0, -1) : [...bytes].map((byte) => byte.toString(16).toUpperCase().padStart(2, "0")).join(" ");
}

/** With its CRC from the `crc` package. */
export function rtu(text: string) {
  const bytes = bytesOf(text);
  const crc = crc16modbus(bytes);
  return textOf(Buffer.concat([bytes, Buffer.from([crc & 0xff, crc >> 8])]));
}

type Reply = string | Buffer | null;
/** By request. A list is used up in order and its last reply stays; `null` and unlisted requests meet silence. */
export type Script = Record<string, Reply | Reply[]>;

/** A line that answers with literal bytes, so that no code of ours makes the expected ones. */
export class ScriptedLine implements Transport {
  readonly name = "script";
  readonly requests: string[] = [];
  private events?: ConnectionEvents;

  constructor(
    private readonly clock: FakeClock,
    readonly script: Script,
    /** As a gateway does. */
    readonly failsSilently = false,
  ) {}

  async open(events: ConnectionEvents) {
    this.events = events;
    return { write: (bytes: Buffer) => this.answer(textOf(bytes)), close: async () => undefined };
  }

  /** Bytes that nobody asked for. */
  say(reply: string | Buffer, afterMs = 0) {
    this.clock.after(afterMs, () => this.events!.data(typeof reply === "string" ? bytesOf(reply) : reply));
  }

  /** A test may put its own in its place. */
  answer(request: string) {
    this.requests.push(request);
    const entry = this.script[request];
    const reply = Array.isArray(entry) ? (entry.length > 1 ? entry.shift() : entry[0]) : entry;
    if (reply) this.say(reply, 5);
  }
}

/** The driver on a script. */
export class Scripted extends Driver {
  readonly line: ScriptedLine;

  constructor(script: Script, settings: Partial<BusSettings> = {}, link: "serial" | "tcp" = "serial") {
    const clock = new FakeClock();
    const line = new ScriptedLine(clock, script, link === "tcp");
    super(clock, line, settings);
    this.line = line;
  }

  /** The requests since the last call. */
  sent() {
    return this.line.requests.splice(0);
  }
}
