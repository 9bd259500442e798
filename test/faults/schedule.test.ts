import assert from "node:assert/strict";
import fc from "fast-check";
import { ERROR_CODES } from "../../src/errors";
import { readDigital } from "../../src/modules/digital/read";
import { writeDigital } from "../../src/modules/digital/write";
import { toBits, toMask } from "../../src/protocol/bits";
import { channel, Rig } from "../support/rig";

const TIMEOUT_MS = 100;
const SETTINGS = { checksum: true, timeoutMs: TIMEOUT_MS, maxWaitMs: 3000, baudRate: 38400 };
/** The 7053s have inputs enough to carry their own address and a serial number in every reading. */
const MODULES: Record<number, string> = { 1: "7053", 2: "7053", 3: "7043", 4: "7043", 5: "M7244", 6: "M7244" };

const fault = fc.oneof(
  fc.constantFrom({ kind: "lose-request" }, { kind: "lose-reply" }, { kind: "flip-bit" }, { kind: "truncate" }, { kind: "junk" }),
  fc.record({ kind: fc.constant("delay"), ms: fc.integer({ min: 0, max: 2.8 * TIMEOUT_MS }) }),
  fc.record({ kind: fc.constant("stall"), ms: fc.integer({ min: 0, max: 12 * TIMEOUT_MS }) }),
  fc.record({ kind: fc.constant("fragment"), gapMs: fc.integer({ min: 1, max: 10 }) }),
);

const step = fc.oneof(
  { weight: 15, arbitrary: fc.record({ read: fc.constantFrom(1, 2, 5, 6) }) },
  { weight: 15, arbitrary: fc.record({ write: fc.constantFrom(3, 4, 5, 6) }) },
  { weight: 15, arbitrary: fc.record({ fault }) },
  { weight: 15, arbitrary: fc.record({ waitMs: fc.integer({ min: 0, max: 400 }) }) },
  { weight: 3, arbitrary: fc.record({ offline: fc.integer({ min: 1, max: 6 }), ms: fc.integer({ min: 10, max: 1500 }) }) },
  { weight: 1, arbitrary: fc.record({ unplugMs: fc.integer({ min: 1, max: 1500 }) }) },
);

const schedule = fc.record({
  steps: fc.array(step, { minLength: 15, maxLength: 45 }),
  seed: fc.nat(),
  retries: fc.integer({ min: 0, max: 2 }),
  echo: fc.boolean(),
});

/** Plays a schedule, and notes all that the flow and the modules saw of it. */
class Play {
  readonly rig: Rig;
  readonly problems: string[] = [];
  asked = 0;
  ended = 0;
  values = 0;
  private readonly inputs = new Map<number, number[]>();
  private readonly writes = new Map<number, number[]>();
  private readonly applied = new Map<number, number[]>();

  constructor(retries: number, echo: boolean, seed: number) {
    this.rig = new Rig(MODULES, { ...SETTINGS, retries, echo });
    this.rig.line.faults.seed(seed);
    this.rig.line.faults.echo = echo;
    for (const { address } of this.rig.line.modules) [this.inputs, this.writes, this.applied].forEach((log) => log.set(address, []));
    this.rig.line.observe((event) => event.kind === "outputs" && this.applied.get(event.module.address)!.push(toMask(event.outputs)));
  }

  /** The inputs change before each read, so a reply from before it was asked, or from another module, shows. */
  read(address: number) {
    const history = this.inputs.get(address)!;
    const count = this.rig.sim(address).inputs.length;
    history.push(count === 16 ? address * 0x1000 + history.length : (history.length + 1) % 16);
    this.rig.sim(address).set({ inputs: toBits(history.at(-1)!, count) });
    const since = history.length - 1;
    this.track(readDigital(this.rig.module(address, MODULES[address])), ({ value }) => {
      if (!history.slice(since).includes(toMask(value.inputs)))
        this.problems.push(`module ${address} gave ${toMask(value.inputs)}, not one of ${history.slice(since)}`);
    });
  }

  write(address: number) {
    const history = this.writes.get(address)!;
    if (history.length === 15) return;
    const mask = history.push(history.length + 1);
    this.track(writeDigital(this.rig.module(address, MODULES[address]), channel("all"), mask), () => {
      if (!this.applied.get(address)!.includes(mask)) this.problems.push(`module ${address} was said to have taken ${mask}`);
    });
  }

  checkWrites() {
    for (const [address, applied] of this.applied) {
      const inOrder = applied.every((mask, index) => this.writes.get(address)!.includes(mask) && mask > (applied[index - 1] ?? 0));
      assert.ok(inOrder, `module ${address} was set to ${applied}`);
    }
  }

  private track<T>(request: Promise<T>, check: (value: T) => void) {
    this.asked++;
    const failed = (error) => ERROR_CODES.includes(error.code) || this.problems.push(error.stack);
    void request.then((value) => (this.values++, check(value)), failed).finally(() => this.ended++);
  }
}

describe("a random schedule of faults and requests", function () {
  this.timeout(120_000);

  it("ends each request, gives no value to the wrong one, applies no write unasked or out of order, and recovers", async () => {
    let values = 0;
    const property = fc.asyncProperty(schedule, async ({ steps, seed, retries, echo }) => {
      const play = new Play(retries, echo, seed);
      const { clock, line } = play.rig;
      for (const each of steps) {
        if ("read" in each) play.read(each.read);
        else if ("write" in each) play.write(each.write);
        else if ("fault" in each) line.faults.once(each.fault);
        else if ("waitMs" in each) await clock.advance(each.waitMs);
        else if ("offline" in each) {
          play.rig.sim(each.offline).set({ online: false });
          clock.after(each.ms, () => play.rig.sim(each.offline).set({ online: true }));
        } else {
          line.faults.unplug();
          clock.after(each.unplugMs, () => line.faults.plugIn());
        }
      }
      await clock.advance(10_000);
      assert.equal(play.ended, play.asked);
      values += play.values;

      line.faults.clear();
      await clock.advance(12_000);
      const before = play.values;
      [1, 2, 5, 6].forEach((address) => play.read(address));
      await clock.advance(2000);
      assert.equal(play.values - before, 4, "a healthy line answers again");
      assert.deepEqual(play.problems, []);
      play.checkWrites();
      await play.rig.run(play.rig.network.close());
      assert.equal(clock.pending, 0, "a closed bus leaves no timer");
    });
    await fc.assert(property, { seed: 7060, numRuns: Number(process.env.SCHEDULES ?? 300) });
    assert.ok(values > 1000, `only ${values} requests succeeded, which proves little`);
  });
});
