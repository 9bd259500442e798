// Each recipe's file keeps its page's promises. The clock is a fake one, so the times are exact and a busy machine cannot move them.
import assert from "node:assert/strict";
import type { Device } from "../../src/simulator/device/device";
import { useRecipe, type RecipeSite } from "./support/recipe-site";

const OFF = "0000";
const changes = (site: RecipeSite) => site.switched.map(({ outputs }) => outputs);

describe("the recipe for a pump by level", () => {
  const start = useRecipe("pump-by-level");
  const ON = "1000";

  async function pumping() {
    const site = await start();
    await site.press("low", 6000);
    assert.equal(site.relays, ON);
    return site;
  }

  async function stopsWithin(site: RecipeSite, ms: number) {
    await site.wait(ms);
    assert.equal(site.relays, OFF);
    await site.wait(12_000);
    assert.deepEqual(changes(site), [ON, OFF]);
  }

  it("fills from 30 to 80 % in one run, and rests before the next", async () => {
    const site = await start();
    const seen: string[] = [];
    for (const percent of [50, 31, 29, 50, 79, 81, 50]) {
      site.device(2).set({ analog: [4 + 0.16 * percent] });
      await site.wait(6000);
      seen.push(site.relays);
    }
    assert.deepEqual(seen, [OFF, OFF, ON, ON, ON, OFF, OFF]);
    await site.press("low", 2000);
    await site.press("high", 1000);
    await site.press("low", 7000);
    assert.deepEqual(changes(site), [ON, OFF, ON, OFF, ON]);
    assert.ok(site.switched[4].atMs - site.switched[3].atMs >= 5000);
    assert.deepEqual(site.errors, []);
  });

  it("runs on through a lost reply to each of its requests", async () => {
    const site = await pumping();
    for (const requests of [["#02"], ["#02", /^[#@]01/], ["~01", "#02", /^[#@]01/]]) {
      for (const request of requests) site.line.faults.once({ kind: "lose-reply" }, request);
      await site.wait(6000);
    }
    assert.deepEqual(changes(site), [ON]);
  });

  for (const [button, ms, cure] of [
    ["break", 1100, "low"],
    ["unplug", 2100, "plug"],
  ] as const) {
    it(`stops after "${button}" with no trip, and starts again when that is mended`, async () => {
      const site = await pumping();
      await site.press(button);
      await stopsWithin(site, ms);
      assert.equal(site.device(1).tripped, false);
      await site.press(cure, 12_000);
      assert.equal(site.relays, ON);
    });
  }

  it("stays off when the level's module is swapped for one that is set to volts", async () => {
    const site = await pumping();
    await site.press("unplug", 3000);
    (site.device(2) as Device).preset({ type: "08" });
    await site.press("plug");
    await stopsWithin(site, 10_000);
  });

  for (const [node, ms] of [
    ["level", 3100],
    ["decide", 4100],
  ] as const) {
    it(`stops when the node "${node}" is deleted`, async () => {
      const site = await pumping();
      site.remove(node);
      await site.deploy("nodes");
      await stopsWithin(site, ms);
    });
  }

  it("stops when the relay's cable is cut", async () => {
    const site = await pumping();
    site.device(1).set({ online: false });
    await stopsWithin(site, 5000);
  });

  it("stops when Node-RED dies, and goes on by itself after the restart", async () => {
    const site = await pumping();
    await site.kill();
    await stopsWithin(site, 5000);
    site.remove("start");
    await site.start();
    await site.wait(7000);
    assert.deepEqual(changes(site), [ON, OFF, ON]);
  });

  it("stops for a deploy, and has its rest", async () => {
    const site = await pumping();
    site.remove("start");
    await site.deploy("full");
    await site.wait(7000);
    assert.deepEqual(changes(site), [ON, OFF, ON]);
    assert.ok(site.switched[2].atMs - site.switched[1].atMs >= 5000);
  });
});

describe("the recipe for an interlock", () => {
  const start = useRecipe("interlock");
  const [OPEN, CLOSE] = ["1000", "0100"];

  async function opening() {
    const site = await start();
    await site.press("open", 700);
    assert.equal(site.relays, OPEN);
    return site;
  }

  /** Never both, and each on comes half a second or more after an off. */
  function assertInterlocked({ switched }: RecipeSite) {
    switched.forEach(({ outputs, atMs }, index) => {
      const before = switched[index - 1] ?? { outputs: OFF, atMs: 0 };
      if (outputs === OFF) return;
      assert.ok([OPEN, CLOSE].includes(outputs) && before.outputs === OFF, `${before.outputs} to ${outputs} at ${atMs} ms`);
      assert.ok(atMs - before.atMs >= 500, `a pause of ${atMs - before.atMs} ms at ${atMs} ms`);
    });
  }

  it("opens, closes and stops, takes another word for a stop, and leaves the other relays alone", async () => {
    const site = await opening();
    for (const button of ["close", "stop", "open"]) await site.press(button, 700);
    site.send("note", { payload: "banana" });
    await site.wait(700);
    assert.deepEqual(changes(site), [OPEN, OFF, CLOSE, OFF, OPEN, OFF]);
    assertInterlocked(site);
    site.send("on", { payload: { RL4: true } });
    await site.press("close", 700);
    assert.deepEqual([site.relays, site.errors], ["0101", []]);
  });

  it("obeys the later of two commands, however soon it comes", async () => {
    const site = await start();
    for (const gapMs of [0, 5, 20, 250, ...Array.from({ length: 20 }, (_, step) => 490 + 4 * step)]) {
      for (const [button, relays] of Object.entries({ close: CLOSE, stop: OFF })) {
        await site.press("open", gapMs);
        await site.press(button, 700);
        assert.equal(site.relays, relays, `${button} after ${gapMs} ms`);
      }
    }
    assertInterlocked(site);
  });

  it("tells two commands apart that come from one message, as a trigger node's do", async () => {
    const site = await start();
    for (const payload of ["open", "close"]) {
      site.send("note", { _msgid: "one", payload });
      await site.wait(200);
    }
    await site.wait(1000);
    assert.deepEqual(changes(site), [CLOSE]);
  });

  it("holds through lost frames, outages, power cuts, deploys and restarts", async () => {
    const site = await start();
    site.line.faults.often(0.08, { kind: "lose-request" });
    site.line.faults.often(0.08, { kind: "lose-reply" });
    const upsets = [
      () => site.press("unplug", 1200).then(() => site.press("plug")),
      () => site.device(1).set({ powerCycle: true }),
      () => site.deploy("nodes", "pause"),
      () => site.deploy("nodes", "off", "on"),
      () => site.deploy("full"),
      () => site.kill().then(() => site.start()),
    ];
    for (let step = 0; step < 150; step++) {
      await site.press(step % 2 ? "open" : "close", (step * 337) % 1900);
      if (step % 5 === 0) await upsets[(step / 5) % upsets.length]();
    }
    assertInterlocked(site);
    for (const relays of [OPEN, CLOSE]) assert.ok(changes(site).filter((each) => each === relays).length >= 15);
  });

  it("repeats a stop that was lost, though the watchdog is still fed", async () => {
    const site = await opening();
    const mend = site.line.faults.often(1, { kind: "lose-request" }, /^[#@]01./);
    await site.press("stop", 30_000);
    assert.equal(site.relays, OPEN);
    mend();
    await site.wait(5000);
    assert.deepEqual(changes(site), [OPEN, OFF]);
  });

  it("does not carry out a command that came in an outage", async () => {
    const site = await opening();
    await site.press("unplug");
    await site.press("close", 3000);
    assert.equal(site.relays, OFF);
    await site.press("plug", 12_000);
    assert.deepEqual(changes(site), [OPEN, OFF]);
    await site.press("close", 700);
    assert.equal(site.relays, CLOSE);
  });

  it("is off after a deploy, a quick restart and a slow one, until the next command", async () => {
    const site = await opening();
    const restart = async (downMs: number) => {
      await site.kill();
      await site.wait(downMs);
      assert.equal(site.relays, downMs < 1000 ? OPEN : OFF);
      await site.start();
    };
    for (const upset of [() => site.deploy("full"), () => restart(500), () => restart(3000)]) {
      await upset();
      await site.wait(4000);
      assert.equal(site.relays, OFF);
      await site.press("open", 700);
    }
    assert.deepEqual(changes(site), [OPEN, OFF, OPEN, OFF, OPEN, OFF, OPEN]);
  });
});

describe("the recipe for a button and a door", () => {
  const start = useRecipe("button-and-door");

  it("toggles the lamp once for a short press, a bouncing one and a long one", async () => {
    const site = await start();
    await site.press("press", 500);
    site.device(1).set({ pulses: [4] });
    await site.wait(500);
    // Some modules may latch a held input again after each clear.
    for (let poll = 0; poll < 20; poll++) await site.press("press", 100);
    await site.wait(500);
    assert.deepEqual([changes(site), site.errors], [["1000", OFF, "1000"], []]);
  });

  it("ignores a press that was made in an outage, or while Node-RED was down", async () => {
    const site = await start();
    await site.press("unplug", 4000);
    await site.press("press");
    await site.press("plug", 10_000);
    await site.kill();
    site.device(1).set({ pulses: [1] });
    await site.start();
    await site.wait(2000);
    assert.deepEqual(changes(site), []);
    await site.press("press", 500);
    await site.deploy("full");
    await site.wait(2000);
    assert.deepEqual(changes(site), ["1000"]);
  });

  it("tells each state of the door once, and says when it is not known", async () => {
    const site = await start();
    assert.equal(site.shown("door").at(-1), "shut");
    const before = site.shown("door").length;
    for (const button of ["open", "shut", "unplug", "plug"]) await site.press(button, 10_000);
    assert.deepEqual([site.shown("door").slice(before), changes(site)], [["open", "shut", "unknown", "shut"], []]);
  });
});

describe("the recipe for run hours", () => {
  const start = useRecipe("run-hours");

  /** The hours are shown in steps of 0.36 s. */
  function assertSeconds(site: RecipeSite, least: number, most: number) {
    const seconds = site.shown<number>("hours").at(-1)! * 3600;
    assert.ok(seconds >= least - 0.2 && seconds <= most + 0.2, `${seconds} s, not ${least} to ${most}`);
  }

  async function runFor20s() {
    const site = await start();
    await site.press("start", 20_000);
    // It would stop the simulated motor at each start.
    site.remove("stop");
    return site;
  }

  it("counts only while the motor runs, and can be set", async () => {
    const site = await start();
    assertSeconds(site, 0, 0);
    for (const button of ["start", "stop", "start", "stop"]) await site.press(button, 30_000);
    assertSeconds(site, 58, 60);
    await site.press("zero", 1000);
    assertSeconds(site, 0, 0);
    site.send("set", { payload: 1200 });
    await site.wait(1000);
    assert.deepEqual([site.shown("hours").at(-1), site.errors], [1200, []]);
  });

  it("does not count an outage of the module", async () => {
    const site = await runFor20s();
    await site.press("unplug", 60_000);
    await site.press("plug", 20_000);
    assertSeconds(site, 29, 40);
  });

  it("keeps its hours through a deploy", async () => {
    const site = await runFor20s();
    await site.deploy("full");
    await site.wait(20_000);
    assertSeconds(site, 38, 40);
  });

  it("goes on from the stored hours after a crash, without the time that it was down", async () => {
    const site = await runFor20s();
    const { stored } = site;
    await site.kill();
    await site.wait(60_000);
    await site.start(stored);
    await site.wait(20_000);
    assertSeconds(site, 37, 40);
  });

  it("neither gains nor loses hours when the box's clock is set", async () => {
    const site = await runFor20s();
    for (const hours of [5, -9]) {
      site.epoch += hours * 3_600_000;
      await site.wait(10_000);
    }
    assertSeconds(site, 36, 40);
  });
});

describe("the recipe for a delayed alarm", () => {
  const start = useRecipe("delayed-alarm");

  it("says nothing of trouble that passes within the delay", async () => {
    const site = await start();
    for (const button of ["warm", "break", "warm"]) {
      await site.press(button, 8000);
      await site.press("cold", 2000);
    }
    await site.wait(20_000);
    assert.deepEqual([site.shown("notify"), site.errors], [[], []]);
  });

  for (const [button, text, cure] of [
    ["warm", "too warm", "cold"],
    ["break", "sensor failed", "cold"],
    ["unplug", "sensor failed", "plug"],
  ]) {
    it(`notifies once for each "${button}", after the delay, and once when it is over`, async () => {
      const site = await start();
      await site.press(button, 9900);
      assert.deepEqual(site.shown("notify"), []);
      await site.wait(2500);
      assert.deepEqual(site.shown("notify"), [text]);
      await site.wait(45_000);
      await site.press(cure, 20_000);
      await site.press(button, 25_000);
      assert.deepEqual(site.shown("notify"), [text, "normal", text]);
    });
  }

  it("notifies once of a loose wire in a warm room", async () => {
    const site = await start();
    for (let turn = 0; turn < 20; turn++) await site.press(turn % 2 ? "break" : "warm", 2000);
    assert.equal(site.shown("notify").length, 1);
  });

  it("stays in alarm between its limits", async () => {
    const site = await start();
    for (const celsius of [7.9, 8.1, 7.9, 8.1, 6.1]) {
      site.device(2).set({ analog: [celsius] });
      await site.wait(12_000);
    }
    assert.deepEqual(site.shown("notify"), ["too warm"]);
  });

  it("notifies when its read node is gone", async () => {
    const site = await start();
    site.remove("read");
    await site.deploy("nodes");
    await site.wait(40_000);
    assert.deepEqual(site.shown("notify"), ["sensor failed"]);
  });

  it("notifies once through deploys and a restart, and once more if its context is lost", async () => {
    const site = await start();
    await site.press("warm", 5000);
    site.remove("cold");
    for (let deploys = 0; deploys < 2; deploys++) await site.deploy("full").then(() => site.wait(15_000));
    for (const [stored, count] of [
      [site.stored, 1],
      [{}, 2],
    ] as const) {
      await site.kill();
      await site.start(stored);
      await site.wait(25_000);
      assert.deepEqual(site.shown("notify"), Array(count).fill("too warm"));
    }
  });
});

describe("the recipe for a pulse meter", () => {
  const start = useRecipe("pulse-meter");
  const readings = (site: RecipeSite) => site.shown<{ litres: number; litresPerMinute: number | null }>("water");
  const litres = (site: RecipeSite) => readings(site).at(-1)!.litres;

  it("gives litres and their flow, and takes the dial's reading without showing it as flow", async () => {
    const site = await start();
    site.send("litres", { payload: 25, dcon: { rate: null } });
    await site.wait(0);
    assert.deepEqual(readings(site).at(-1), { litres: 2.5, litresPerMinute: null });
    await site.wait(4000);
    await site.press("draw", 2000);
    assert.equal(litres(site), 20);
    assert.ok(Math.abs(readings(site).at(-1)!.litresPerMinute! - 300) < 3);
    const before = readings(site).length;
    await site.press("dial", 4000);
    assert.deepEqual(readings(site).slice(before), Array(2).fill({ litres: 5000, litresPerMinute: 0 }));
    assert.deepEqual(site.errors, []);
  });

  it("loses and invents nothing in a rollover, a power cut, an outage and a deploy", async () => {
    const site = await start();
    site.remove("draw");
    const draw = (pulses: number) => site.device(1).set({ pulses: [pulses] });
    const steps: [number, () => unknown][] = [
      [4010, () => draw(40_000)],
      [8010, () => draw(40_000)],
      [8010, () => site.press("cut")],
      [8020, () => site.press("unplug", 10_000).then(() => (draw(100), site.press("plug")))],
      [8030, () => site.deploy("full").then(() => draw(100))],
    ];
    await site.wait(2000);
    for (const [expected, step] of steps) {
      await step();
      await site.wait(12_000);
      assert.equal(litres(site), expected);
    }
  });
});

describe("the recipe for an energy meter", () => {
  const start = useRecipe("energy-meter");
  const readings = (site: RecipeSite) => site.shown<{ power: number; energy: number; today: number | null; since: number }>("meter");
  const today = (site: RecipeSite) => readings(site).at(-1)!.today;
  const setCount = (site: RecipeSite, energy: number | null) => site.send("world", { payload: { points: { energy } } });
  const TO_MIDNIGHT = 12 * 3_600_000;

  it("gives the power, the count and today's use, which starts again at midnight", async () => {
    const site = await start();
    await site.press("more", 5000);
    const { power, since, ...counts } = readings(site).at(-1)!;
    assert.deepEqual(counts, { energy: 1240, today: 6 });
    assert.ok(Math.abs(power - 1200) <= 120 && since - site.epoch < 1000);
    site.epoch += TO_MIDNIGHT - 15_000;
    await site.wait(5000);
    assert.equal(today(site), 6);
    await site.wait(5000);
    assert.equal(today(site), 0);
    await site.press("most", 5000);
    assert.deepEqual([today(site), site.errors], [10, []]);
  });

  it("sends nothing in an outage, and loses nothing in it, a deploy or a restart", async () => {
    const site = await start();
    const before = readings(site).length;
    await site.press("unplug");
    await site.press("more", 20_000);
    assert.equal(readings(site).length, before);
    await site.press("plug", 15_000);
    assert.equal(today(site), 6);
    await site.deploy("full");
    const { stored } = site;
    await site.kill();
    await site.start(stored);
    await site.press("most", 6000);
    assert.equal(today(site), 16);
  });

  it("does not start a day from a missing count, or give a use below 0", async () => {
    const site = await start();
    setCount(site, null);
    site.epoch += TO_MIDNIGHT;
    await site.wait(10_000);
    await site.press("more", 5000);
    setCount(site, 3);
    await site.wait(5000);
    await site.press("again", 5000);
    assert.deepEqual(
      readings(site).map(({ today }) => today),
      [0, 0, null, 0],
    );
  });
});

describe("the recipe for a dial-in gateway, on the simulator", () => {
  const start = useRecipe("dial-in-gateway");

  it("reads the inputs, pulses the relay, and tells how the site is", async () => {
    const site = await start();
    await site.press("on", 2000);
    await site.press("run", 3200);
    assert.deepEqual([site.shown("inputs").at(-1), changes(site), site.errors], [[true, false, false, false], ["1000", OFF], []]);
    const before = site.shown("site").length - 1;
    for (const button of ["unplug", "plug"]) await site.press(button, 15_000);
    site.line.faults.unplug();
    await site.wait(2000);
    assert.deepEqual(site.shown("site").slice(before), ["online", "no answer", "online", "no gateway"]);
  });

  it("leaves the relay on for 10 s at most if the link drops, and off when it is back", async () => {
    const site = await start();
    await site.press("run", 500);
    site.line.faults.unplug();
    await site.wait(10_000);
    assert.equal(site.relays, OFF);
    site.line.faults.plugIn();
    await site.wait(10_000);
    assert.deepEqual([changes(site), site.device(1).tripped], [["1000", OFF], false]);
  });
});

describe("the recipe for a slow device", () => {
  const start = useRecipe("slow-device");

  it("reads the sensor, and keeps the other devices served and the watchdog fed, also while the sensor is unplugged", async () => {
    const site = await start();
    const polledAt: number[] = [];
    site.line.observe((event) => event.kind === "request" && event.text === "@01" && polledAt.push(event.atMs));
    await site.wait(10_000);
    assert.deepEqual([site.shown("climate").slice(-2), site.errors], [Array(2).fill({ temperature: 21.5, humidity: 40 }), []]);
    await site.press("unplug", 30_000);
    const readings = site.shown("climate").length;
    await site.press("plug", 30_000);
    assert.ok(site.shown("climate").length > readings);
    assert.ok(Math.max(...polledAt.slice(1).map((atMs, index) => atMs - polledAt[index])) < 2000);
    assert.equal(site.device(1).tripped, false);
  });
});

describe("the recipe for fitting a spare", () => {
  const start = useRecipe("fitting-a-spare");

  it("leaves the spare alone while the module answers, and then gives it the address and the range", async () => {
    const site = await start();
    const [spare] = site.line.modules;
    await site.press("fit", 3000);
    assert.deepEqual([spare.address, site.shown("result"), site.errors.length], [1, [], 1]);
    await site.press("die", 5000);
    await site.press("fit", 10_000);
    await site.press("compare", 2000);
    assert.deepEqual([spare.address, site.shown("result")], [2, Array(2).fill({ ok: true, differences: [] })]);
    const failures = site.shown("why").length;
    await site.wait(3000);
    assert.equal(site.shown("why").length, failures);
  });
});

describe("the recipe for copying a site", () => {
  const start = useRecipe("copying-a-site");
  const SITES = [
    { SITE_RELAYS: "1", SITE_TANK: "2", SITE_METER: "3", SITE_HAS_METER: "true" },
    { SITE_RELAYS: "0x10", SITE_TANK: "17", SITE_METER: "1", SITE_HAS_METER: "true" },
    { SITE_RELAYS: "5", SITE_TANK: "1", SITE_METER: "3", SITE_HAS_METER: "false" },
  ];

  for (const env of SITES) {
    it(`runs with ${Object.values(env).join(", ")}`, async () => {
      const site = await start(env);
      await site.press("on", 500);
      assert.equal(site.device(Number(env.SITE_RELAYS)).outputs[0], true);
      const sources = site.shown<{ device: string; address: number }>("values").map(({ device, address }) => `${device} ${address}`);
      const expected = [...(env.SITE_HAS_METER === "true" ? [`meter ${env.SITE_METER}`] : []), `tank ${env.SITE_TANK}`];
      assert.deepEqual([sources.sort(), site.errors], [expected, []]);
    });
  }
});
