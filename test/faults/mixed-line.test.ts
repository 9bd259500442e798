import assert from "node:assert/strict";
import type { BusSettings } from "../../src/bus";
import { readDigital } from "../../src/features/digital/read";
import { GATEWAY } from "../../src/protocol/medium";
import { modbusRequest, readWords } from "../../src/protocol/modbus-request";
import { t } from "../../src/text";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { FakeClock } from "../support/fake-clock";
import { Driver } from "../support/rig";
import { bytesOf, rtu, textOf } from "../support/scripted-line";

const CHARACTER_MS = 10 / 9.6;
/** 3.5 characters of 11 bits at 9600 baud, from the Modbus serial line specification. */
const SILENCE_MS = 4.01;
const LEAST_TRIP_MS = 600;
const READ_REGISTERS = rtu("02 03 00 00 00 02");
const REPLIES: Record<string, string> = { $012: "!01400600", "@01": ">0005" };

/** A 7060 at address 1 and a Modbus unit 2 on one pair of wires, made of no code of ours. The module hears every byte. */
class MixedLine implements Transport {
  readonly name = "line";
  readonly frames: { text: string; fromHost: boolean; startMs: number; endMs: number }[] = [];
  /** The lines that the module has understood, and when it was fed. */
  readonly commands: string[] = [];
  readonly fedAt: number[] = [];
  /** It takes all bytes up to a CR for one line. Otherwise a leading character starts a command afresh. */
  strict = true;
  echoes = false;
  /** What is written goes nowhere. */
  cut = false;
  unit: { reply: string; afterMs: number } | undefined = { reply: rtu("02 03 04 00 07 00 08"), afterMs: 5 };
  events!: ConnectionEvents;
  private collected = "";

  constructor(
    private readonly clock: FakeClock,
    readonly failsSilently: boolean,
  ) {}

  async open(events: ConnectionEvents) {
    this.events = events;
    this.cut = false;
    return { write: (bytes: Buffer) => void (this.cut || this.carry(bytes, true)), close: async () => undefined };
  }

  get written() {
    return this.frames.filter(({ fromHost }) => fromHost).map(({ text }) => text);
  }

  get longestUnfedMs() {
    return Math.max(...[...this.fedAt, this.clock.now()].map((at, index) => at - (this.fedAt[index - 1] ?? 0)));
  }

  private carry(bytes: Buffer, fromHost: boolean) {
    const [text, startMs, ms] = [textOf(bytes), this.clock.now(), bytes.length * CHARACTER_MS];
    this.frames.push({ text, fromHost, startMs, endMs: startMs + ms });
    this.clock.after(ms, () => {
      if (!fromHost || this.echoes) this.events.data(bytes);
      if (text === READ_REGISTERS && this.unit) this.reply(this.unit.reply, this.unit.afterMs);
      for (const character of bytes.toString("latin1")) this.hear(character);
    });
  }

  private reply(text: string, afterMs: number) {
    this.clock.after(afterMs, () => this.carry(bytesOf(text), false));
  }

  private hear(character: string) {
    if (!this.strict && "$#@%~".includes(character)) this.collected = "";
    if (character !== "\r") return void (this.collected += character);
    const line = this.collected;
    this.collected = "";
    if (line === "~**") this.fedAt.push(this.clock.now());
    if (/^[$#@%~]01/.test(line)) this.commands.push(line);
    if (line in REPLIES) this.reply(REPLIES[line], 1);
  }
}

function mixed(settings: Partial<BusSettings> = {}) {
  const clock = new FakeClock();
  const line = new MixedLine(clock, settings.medium === GATEWAY);
  line.echoes = settings.echo ?? false;
  const rig = new Driver(clock, line, settings);
  const request = modbusRequest(2, readWords(3, 0, 2));
  const readUnit = () =>
    rig.bus.run({ lane: "poll", owner: { closed: false }, station: request.station, work: (turn) => turn.ask(request) });
  const readModule = async () => (await readDigital(rig.module(1, "LM-7060", "poll"))).value.inputs;
  const poll = (intervalMs: number, read: () => Promise<unknown>) => {
    const results: unknown[] = [];
    rig.bus.poll(intervalMs, async () => void results.push(await read().catch((error) => String(error.code))));
    return results;
  };
  const feedEvery = (tripAfterMs: number) => rig.network.feeder.join({ tripAfterMs, heartbeat: false });
  return { rig, line, readUnit, readModule, poll, feedEvery };
}

const INPUTS = [true, false, true, false];

describe("a DCON module that takes all bytes up to a CR for one line", () => {
  const LINKS: Record<string, Partial<BusSettings>> = {
    "a serial port": {},
    "an adapter that echoes": { echo: true },
    "a transparent gateway": { medium: GATEWAY },
  };
  for (const [link, settings] of Object.entries(LINKS)) {
    it(`gives 40 of 40 readings and is fed in time, beside a unit that is polled every 200 ms on ${link}`, async () => {
      const { rig, line, readUnit, readModule, poll, feedEvery } = mixed({ ...settings, retries: 0 });
      const [registers, inputs] = [poll(200, readUnit), poll(500, readModule)];
      feedEvery(LEAST_TRIP_MS);
      await rig.clock.advance(19_900);
      assert.deepEqual(inputs, Array(40).fill(INPUTS));
      assert.deepEqual(registers, Array(100).fill([7, 8]));
      assert.equal(line.fedAt.length, line.written.filter((text) => text === "~**").length);
      assert.ok(line.longestUnfedMs < LEAST_TRIP_MS, `unfed for ${line.longestUnfedMs} ms`);
      line.frames.slice(1).forEach((frame, index) => {
        const before = line.frames[index];
        const touchesModbus = [before, frame].some(({ text }) => text.startsWith("02 03"));
        assert.ok(frame.startMs - before.endMs >= (touchesModbus ? SILENCE_MS : 0), `${frame.text} too soon after ${before.text}`);
      });
    });
  }

  for (const [gapMs, tripAfterMs] of [
    [0, LEAST_TRIP_MS],
    [100, 800],
  ]) {
    it(`is fed within the least tripAfter, ${tripAfterMs} ms with a gap of ${gapMs} ms, while the unit does not answer`, async () => {
      const { rig, line, readUnit, poll, feedEvery } = mixed({ gapMs });
      assert.throws(() => feedEvery(tripAfterMs - 100), new RegExp(`Raise tripAfter to ${tripAfterMs} `));
      line.unit = undefined;
      poll(200, readUnit);
      feedEvery(tripAfterMs);
      await rig.clock.advance(20_000);
      assert.ok(line.longestUnfedMs < 0.9 * tripAfterMs, `unfed for ${line.longestUnfedMs} ms`);
    });
  }

  it("gets one CR after Modbus traffic, and none on a line without", async () => {
    const { rig, line, readUnit, readModule } = mixed();
    for (const read of [readModule, readModule, readUnit, readUnit, readModule, readModule]) await rig.run<unknown>(read());
    assert.deepEqual(line.written, ["@01", "@01", READ_REGISTERS, READ_REGISTERS, "0D", "@01", "@01"]);
  });

  it("gets a CR after a Modbus reply that came late, between two of its own commands", async () => {
    const { rig, line, readUnit, readModule } = mixed({ retries: 0 });
    line.unit!.afterMs = 800;
    await rig.fails(readUnit(), "TIMEOUT");
    await rig.run(readModule());
    await rig.clock.advance(1000);
    assert.deepEqual(await rig.run(readModule()), INPUTS);
  });

  it("gets its first command after a deploy", async () => {
    const { rig, readUnit, readModule } = mixed({ retries: 0 });
    await rig.run(readUnit());
    await rig.redeploy();
    assert.deepEqual(await rig.run(readModule()), INPUTS);
  });

  it("gets its first command after a reconnect, though the CR was lost with the link", async () => {
    const { rig, line, readUnit, readModule } = mixed({ retries: 0 });
    await rig.run(readUnit());
    line.cut = true;
    await rig.run(rig.network.feeder.feed());
    line.events.lost(t`unplugged`);
    await rig.clock.advance(1500);
    assert.deepEqual(await rig.run(readModule()), INPUTS);
  });
});

describe("a DCON module that starts a command at any leading character", () => {
  it("is not switched by Modbus data that happens to end in a command", async () => {
    const { rig, line, readUnit, readModule } = mixed();
    line.strict = false;
    // With its CRC the reply ends in 40 30 31 46, which is "@01F": all relays on.
    line.unit!.reply = rtu("02 03 04 7C F9 40 30");
    assert.match(line.unit!.reply, /40 30 31 46$/);
    await rig.run(readUnit());
    assert.deepEqual(await rig.run(readModule()), INPUTS);
    assert.deepEqual(line.commands, ["@01"]);
  });
});
