import assert from "node:assert/strict";
import fc from "fast-check";
import { PICKY, Play, PULSED, READ, TIMEOUT_MS, WRITTEN } from "./play";

const between = (min: number, max: number) => fc.integer({ min, max });
const weighted = <T>(weight: number, arbitrary: fc.Arbitrary<T>) => ({ weight, arbitrary });

const fault = fc.oneof(
  fc.constantFrom({ kind: "lose-request" }, { kind: "lose-reply" }, { kind: "flip-bit" }, { kind: "truncate" }, { kind: "junk" }),
  fc.record({ kind: fc.constant("delay"), ms: between(0, 2.8 * TIMEOUT_MS) }),
  fc.record({ kind: fc.constant("stall"), ms: between(0, 12 * TIMEOUT_MS) }),
  fc.record({ kind: fc.constant("fragment"), gapMs: between(1, 10) }),
);

const ON_ANY_LINE = [
  weighted(12, fc.record({ read: fc.constantFrom(...READ) })),
  weighted(12, fc.record({ write: fc.constantFrom(...WRITTEN) })),
  weighted(6, fc.record({ register: fc.constantFrom(...Object.keys(PICKY.values).map(Number), PICKY.unknown) })),
  weighted(8, fc.record({ pulse: fc.constantFrom(...PULSED), index: between(0, 3), ms: between(1, 2000) })),
  weighted(18, fc.record({ waitMs: between(0, 400) })),
  weighted(6, fc.record({ silent: between(1, 9), ms: between(10, 8000), mute: fc.boolean() })),
  weighted(1, fc.record({ redeploy: fc.constant(true) })),
];

const LINES = {
  "a faulty line": [weighted(15, fc.record({ fault })), weighted(1, fc.record({ unplugMs: between(1, 1500) }))],
  "a sound line, where a healthy module waits behind one foreseeably unanswered frame at most": [
    weighted(10, fc.record({ healthy: fc.constant(true) })),
  ],
};

describe("a random schedule of requests, silent modules and deploys", function () {
  this.timeout(600_000);

  for (const [title, more] of Object.entries(LINES)) {
    it(`ends each request and each pulse, gives no wrong value, keeps writes in order, and recovers, on ${title}`, async () => {
      const sound = more.length === 1;
      const totals = { values: 0, heldUp: 0, stranded: 0 };
      const schedule = fc.record({
        steps: fc.array(fc.oneof(...ON_ANY_LINE, ...more), { minLength: 30, maxLength: 80 }),
        seed: fc.nat(),
        retries: between(0, 2),
        echo: fc.boolean(),
      });
      const property = fc.asyncProperty(schedule, async ({ steps, seed, retries, echo }) => {
        const play = new Play(retries, echo);
        const { clock, line } = play.rig;
        await play.prepare();
        line.faults.seed(seed);
        for (const each of steps) {
          if ("read" in each) play.read(each.read);
          else if ("write" in each) play.write(each.write);
          else if ("register" in each) play.readRegister(each.register);
          else if ("pulse" in each) play.pulse(each.pulse, each.index, each.ms);
          else if ("healthy" in each) play.writeHealthy();
          else if ("fault" in each) line.faults.once(each.fault);
          else if ("waitMs" in each) await clock.advance(each.waitMs);
          else if ("silent" in each) play.silence(each.silent, each.ms, each.mute);
          else if ("redeploy" in each) await play.redeploy(sound);
          else {
            line.faults.unplug();
            clock.after(each.unplugMs, () => line.faults.plugIn());
          }
        }
        await clock.advance(10_000);
        assert.equal(play.ended, play.asked);
        totals.values += play.values;
        totals.heldUp += play.seen.heldUp;
        totals.stranded += play.seen.stranded;

        line.faults.clear();
        line.faults.echo = echo;
        play.makePicky();
        await clock.advance(10_000);
        play.checkOutputs();
        const before = play.values;
        READ.forEach((address) => play.read(address));
        await clock.advance(2000);
        assert.equal(play.values - before, READ.length, "a healthy line answers again");
        assert.deepEqual(play.problems, []);
        await play.rig.run(play.rig.network.close());
        assert.equal(clock.pending, 0, "a closed bus leaves no timer");
      });
      await fc.assert(property, { seed: 7060, numRuns: Number(process.env.SCHEDULES ?? 300) });
      assert.ok(totals.values > 1000 && totals.stranded > 20 && (!sound || totals.heldUp > 100), `${JSON.stringify(totals)} proves little`);
    });
  }
});
