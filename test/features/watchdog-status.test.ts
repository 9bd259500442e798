import assert from "node:assert/strict";
import type { WatchdogStatus } from "../../src/dialects/readings";
import { sendRaw } from "../../src/features/raw";
import { readResetStatus } from "../../src/features/setup/service";
import { operateWatchdog, Watchdog, type WatchdogAction } from "../../src/features/watchdog/watchdog";
import { Rig, type Driver } from "../support/rig";
import { Scripted } from "../support/scripted-line";
import { DIGITAL, example, valueOf } from "../support/transcript";

const TRIP_MS = 2000;
const ARMED = { enabled: true, tripped: false, tripAfter: TRIP_MS };
const ask = (rig: Driver, action: WatchdogAction = "watch", model = "7060") =>
  valueOf(operateWatchdog(rig.module(1, model), action, TRIP_MS));

describe("the frames of a watched watchdog", () => {
  const whole = (time: string, flags: string) => [`~012 → !01${time}`, `~010 → !01${flags}`];
  const SHOWN = [DIGITAL, ...whole("114", "80")];
  const lastOf = (count: number) => async (rig: Driver) => {
    for (let before = 1; before < count; before++) await ask(rig);
    return ask(rig);
  };

  example("one, once the armed bit has been seen", [...SHOWN, "~010 → !0180", "~010 → !0180"], lastOf(3), ARMED);
  example("one also where ~AA2 has no digit for it", [DIGITAL, ...whole("14", "80"), "~010 → !0180"], lastOf(2), ARMED);
  example("two where it has not", [DIGITAL, ...whole("114", "00"), ...whole("114", "00")], lastOf(2), ARMED);
  // A node sends each status that differs from the last, so a trip must read the same at first as it does later.
  for (const [time, flags, enabled] of [
    ["014", "04", false],
    ["014", "84", false],
    ["114", "84", true],
    ["14", "04", null],
  ] as const) {
    const tripped = { ...ARMED, enabled, tripped: true };
    example(
      `two for a trip that reads ${time} and ${flags}, and for each poll after it`,
      [...SHOWN, ...whole(time, flags).reverse(), ...whole(time, flags)],
      async (rig) => (await ask(rig), [await ask(rig), await ask(rig)]),
      [tripped, tripped],
    );
  }
  example(
    "an armed module without the bit, put in its place, is not taken for a disarmed one",
    [...SHOWN, "~010 → !0100", ...whole("132", "00"), ...whole("132", "00")],
    lastOf(3),
    { ...ARMED, tripAfter: 5000 },
  );
  example(
    "two where the bit has been seen on a disarmed module",
    [DIGITAL, ...whole("014", "80"), ...SHOWN.slice(1), ...SHOWN.slice(1)],
    lastOf(3),
    ARMED,
  );
  example("two for the status operation", [...SHOWN, ...whole("132", "80")], (rig) => ask(rig).then(() => ask(rig, "status")), {
    ...ARMED,
    tripAfter: 5000,
  });

  it("a module that we armed, and that only its bit showed to be so, is armed again once when that goes", async () => {
    const rig = new Scripted({
      $012: "!01400600",
      $015: "!010",
      "~012": "!0114",
      "~010": ["!0100", "!0180", "!0180", "!0100"],
      "~013114": "!01",
    });
    const arming = { tripAfterMs: TRIP_MS, heartbeat: true, autoReset: false, tripped: () => undefined };
    rig.module(1).module.part(Watchdog).keep(arming, rig.network.feeder);
    const armings = [];
    for (let polls = 0; polls < 5; polls++) {
      await rig.run(ask(rig));
      armings.push(rig.sent().filter((text) => text === "~013114").length);
    }
    assert.deepEqual(armings, [1, 0, 1, 0, 0]);
  });

  it("the time is read in the same poll if the flags took a second try", async () => {
    const rig = new Scripted({ $012: "!01400600", "~012": ["!01114", "!01132"], "~010": ["!0180", null, "!0180"] });
    await rig.run(ask(rig));
    assert.equal((await rig.run(ask(rig))).tripAfter, 5000);
  });
});

/** A watchdog node on module 1, and another master on its line. */
async function watched(model: string, heartbeat = false) {
  const rig = new Rig({ 1: model });
  const handle = rig.module(1, undefined, "poll");
  const arming = { tripAfterMs: TRIP_MS, heartbeat, autoReset: false, tripped: () => undefined };
  handle.module.part(Watchdog).keep(arming, rig.network.feeder);
  const seen: (WatchdogStatus & { at: number })[] = [];
  rig.bus.poll(1000, () =>
    valueOf(operateWatchdog(handle, "watch", TRIP_MS)).then(
      (status) => void seen.push({ ...status, at: rig.clock.now() }),
      () => undefined,
    ),
  );
  const other = await rig.line.open({ data: () => undefined, lost: () => undefined });
  await rig.clock.advance(1500);
  /** The watchdog commands in so many polls. */
  const commandsIn = async (polls: number) => {
    rig.sent();
    await rig.clock.advance(1000 * polls);
    return rig.sent().filter((text) => text.startsWith("~01"));
  };
  return {
    rig,
    seen,
    commandsIn,
    feed: () => rig.network.feeder.feed(arming),
    tell: (text: string) => other.write(Buffer.from(`${text}\r`)),
  };
}

describe("a watchdog that has shown its armed bit", () => {
  it("is asked for its time once a minute, and another master's time is put right then", async () => {
    const { tell, commandsIn } = await watched("R4060");
    tell("~0131FF");
    assert.deepEqual(await commandsIn(59), ["~0131FF", ...Array(59).fill("~010")]);
    assert.deepEqual(await commandsIn(2), ["~012", "~010", "~013114", "~012", "~010", "~010"]);
  });

  const DOUBTS: Record<string, (rig: Rig) => Promise<unknown>> = {
    "a raw command": (rig) => sendRaw(rig.network.modules, { closed: false }, "$01F"),
    "another node's lost reply": (rig) => (
      rig.line.faults.once({ kind: "lose-reply" }, "$015"),
      readResetStatus(rig.module(1)).catch(() => undefined)
    ),
    "a restart": (rig) => (rig.sim(1).set({ powerCycle: true }), readResetStatus(rig.module(1))),
  };
  for (const [doubt, cause] of Object.entries(DOUBTS)) {
    it(`is asked for its time once after ${doubt}`, async () => {
      const { rig, commandsIn } = await watched("R4060");
      await rig.run(readResetStatus(rig.module(1)));
      await commandsIn(1);
      assert.deepEqual(await commandsIn(1), ["~010"]);
      const [commands] = await Promise.all([commandsIn(3), cause(rig)]);
      assert.deepEqual(commands, ["~012", "~010", "~010", "~010"]);
    });
  }
});

// Polls start on the whole second. Two commands take 26 ms, and a feed may go before them.
const TWO_COMMANDS_MS = 33;
const PHASES_MS = [30, 250, 700, 980];

for (const model of ["I-7060", "R4060", "LM-7060", "C-7060"]) {
  describe(`the next poll of a ${model}`, () => {
    it("tells of a trip, whenever it comes", async () => {
      for (const phaseMs of PHASES_MS) {
        const { rig, seen, feed } = await watched(model, true);
        await rig.clock.advance(100);
        await rig.run(feed());
        await rig.clock.advance(2000 + phaseMs - rig.clock.now());
        await rig.run(feed());
        await rig.clock.advance(4000);
        const at = seen.find(({ tripped }) => tripped)?.at ?? Infinity;
        assert.ok(at > 5000 && at <= 5000 + TWO_COMMANDS_MS, `at ${at} for a trip at ${4000 + phaseMs}`);
      }
    });

    if (model === "C-7060") return;
    it("arms it again when another master has disarmed it", async () => {
      for (const phaseMs of PHASES_MS) {
        const { rig, tell } = await watched(model);
        await rig.clock.advance(1500 + phaseMs);
        tell("~013014");
        await rig.clock.advance(1100 - phaseMs);
        assert.equal(rig.sent().filter((text) => text === "~013114").length, 2);
      }
    });
  });
}
