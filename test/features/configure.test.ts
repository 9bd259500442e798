import assert from "node:assert/strict";
import { readAnalog, readColdJunction } from "../../src/features/analog/read";
import { writeAnalog } from "../../src/features/analog/write";
import { readDigital } from "../../src/features/digital/read";
import { configureModule } from "../../src/features/setup/configure";
import { identifyModule } from "../../src/features/setup/identify";
import { calibrate } from "../../src/features/setup/service";
import { channel, Driver, Rig } from "../support/rig";
import { bits, valueOf } from "../support/transcript";

const configure = (rig: Driver, payload: object, model?: string, address = 1) => configureModule(rig.module(address, model), payload);

describe("configuring a module", () => {
  const SETTINGS: [model: string, settings: object][] = [
    ["LM-7060", { name: "Pump 1", counterEdge: "rising" }],
    ["LM-7018", { type: "05", format: "percent", filter: 50, enabledChannels: bits("11000001") }],
    ["7018+", { channelTypes: ["0E", "0F", "10", "11", "00", "05", "06", "18"], commWatchdog: 9999, format: "hex" }],
    ["LM-7011D", { ledControl: "host", type: "0E" }],
    ["R4060", { name: "FIFTEEN-LETTERS", remoteMode: "report", repeats: 9, remoteTarget: 255, repeatInterval: 1275 }],
    ["M7244", { pulseTimes: [0, 500, 0, 65535] }],
    ["I-7024", { type: "33" }],
    ["I-7015", { channelTypes: ["20", "21", "22", "23", "24", "27"], enabledChannels: bits("101010") }],
    ["ADAM-4017+", { channelTypes: Array(8).fill("07") }],
  ];
  for (const [model, settings] of SETTINGS) {
    it(`sets a ${model}'s ${Object.keys(settings).join(", ")}, and nothing else, once`, async () => {
      const rig = new Rig({ 1: model });
      const before = await rig.run(identifyModule(rig.module(1, model)));
      const expected = { description: { ...before, ...settings }, restartRequired: false };
      assert.deepEqual(await rig.run(configure(rig, settings, model)), expected);
      const writes = rig.sim(1).eepromWrites;
      assert.deepEqual(await rig.run(configure(rig, expected.description, model)), expected);
      assert.equal(rig.sim(1).eepromWrites, writes);
    });
  }

  it("takes a thermocouple's letter, and reads in the new type and format at once", async () => {
    const rig = new Rig({ 1: "LM-7018" });
    const read = async () => (await rig.run(valueOf(readAnalog(rig.module(1, "LM-7018"), channel(0)))))[0].value;
    rig.sim(1).set({ analog: [550] });
    assert.equal(await read(), 550);
    assert.equal((await rig.run(configure(rig, { type: "j", format: "percent" }))).description.type, "0E");
    assert.equal(await read(), 550);
  });

  it("moves the cold junction by its offset", async () => {
    const rig = new Rig({ 1: "LM-7018" });
    await rig.run(configure(rig, { cjcOffset: "-1.5" }));
    assert.equal(await rig.run(valueOf(readColdJunction(rig.module(1)))), 23.5);
  });

  it("leaves a renamed module to be chosen, or to be named back", async () => {
    const rig = new Rig({ 1: "7060" });
    await rig.run(configure(rig, { name: "PUMP" }));
    await rig.fails(readDigital(rig.module(1)), "UNKNOWN_MODEL", /calls itself "PUMP"/);
    await rig.fails(configure(rig, { name: "7060" }), "UNKNOWN_MODEL");
    await rig.run(configure(rig, { name: "7060" }, "7060"));
    assert.equal((await rig.run(readDigital(rig.module(1)))).model.title, "7060");
  });

  for (const model of ["7060", "M7244"]) {
    it(`moves a ${model} to a free address, and not to one that answers`, async () => {
      const rig = new Rig({ 1: model, 2: model });
      await rig.fails(configure(rig, { address: 2 }, model), "BAD_INPUT", /2 \(02h\) already answers/);
      assert.equal(rig.sim(1).eepromWrites, 0);
      const { description, restartRequired } = await rig.run(configure(rig, { address: "1A" }, model));
      assert.deepEqual([description.address, restartRequired, rig.line.modules[0].address], [26, false, 26]);
    });

    it(`finds a ${model} that has moved without acknowledging it`, async () => {
      const rig = new Rig({ 1: model });
      rig.line.faults.once({ kind: "lose-reply" }, /^(%|01 06)/);
      assert.equal((await rig.run(configure(rig, { address: 9 }, model))).description.address, 9);
      assert.equal(rig.sim(9).eepromWrites, 1);
    });

    it(`says that a ${model} may have moved when the link is lost with the command, or nothing answers after it`, async () => {
      for (const code of ["NOT_CONNECTED", "TIMEOUT"] as const) {
        const rig = new Rig({ 1: model });
        const cut = () => (code === "TIMEOUT" ? rig.line.faults.often(1, { kind: "lose-reply" }) : rig.line.faults.unplug());
        rig.line.observe((event) => event.kind === "request" && /^(%|01 06)/.test(event.text) && cut());
        await rig.fails(configure(rig, { address: 9 }, model), code, /1 \(01h\) may have moved to 9 \(09h\)\. Scan the bus/);
      }
    });

    it(`says that a ${model} has moved when a later step fails`, async () => {
      const rig = new Rig({ 1: model });
      rig.line.faults.often(1, { kind: "lose-request" }, /^(\$09M|09 03 00 74)/);
      await rig.fails(configure(rig, { address: 9 }, model), "TIMEOUT", /has already moved to 9 \(09h\)$/);
    });

    it(`does not report a ${model} as moved when the command never arrived`, async () => {
      const rig = new Rig({ 1: model });
      rig.line.faults.once({ kind: "lose-request" }, /^(%|01 06)/);
      await rig.fails(configure(rig, { address: 9 }, model), "BAD_REPLY", /did not keep address/);
    });
  }

  it("changes an M7244's baud rate last", async () => {
    const rig = new Rig({ 1: "M7244" });
    const wanted = { address: 255, baudRate: 115200, pulseTimes: [1, 2, 3, 4] };
    const { description, unconfirmed } = await rig.run(configure(rig, wanted, "M7244"));
    assert.deepEqual(unconfirmed, ["baudRate"]);
    assert.deepEqual(description, { ...description, ...wanted });
    assert.match(
      rig
        .sent()
        .filter((text) => /^FF 10/.test(text))
        .at(-1)!,
      /^FF 10 00 08 00 02 04 00 01 C2 00/,
    );
  });

  it("waits for a module that is silent for 7 s after %, sends % once, and leaves the line to others", async () => {
    const rig = new Rig({ 1: "LM-7018", 2: "7060" });
    const stop = rig.line.observe((event) => {
      if (event.kind !== "reply" || event.text !== "!01") return;
      stop();
      rig.sim(1).set({ online: false });
      rig.clock.after(7000, () => rig.sim(1).set({ online: true }));
    });
    const configured = configure(rig, { type: "05" });
    await rig.clock.advance(3000);
    await rig.clock.until(readDigital(rig.module(2)), 1000);
    assert.equal((await rig.run(configured)).description.type, "05");
    assert.ok(rig.clock.now() > 7000);
    assert.deepEqual(
      rig.sent().filter((text) => text.startsWith("%")),
      ["%0101050600"],
    );
  });

  it("writes nothing when any key is wrong", async () => {
    const rig = new Rig({ 1: "7060" });
    await rig.fails(configure(rig, { name: "NEW", format: "hex" }), "UNSUPPORTED", /no setting format/);
    await rig.fails(configure(rig, { counterEdge: "rising", name: "SEVEN77" }), "BAD_INPUT", /1 to 6/);
    await rig.fails(configure(rig, { name: "NEW", checksum: true }), "REJECTED", /INIT\*/);
    assert.equal(rig.sim(1).eepromWrites, 0);
  });

  it("locks calibration again when the flow stops in the middle of it", async () => {
    const rig = new Rig({ 1: "7018" });
    const owner = { closed: false };
    rig.line.observe((event) => event.kind === "request" && event.text === "~01E1" && rig.bus.dismiss(owner));
    await rig.fails(calibrate(rig.module(1, "7018", "message", owner), "zero", channel("all")), "CLOSED");
    assert.deepEqual(rig.sent(), ["$012", "~01E1", "~01E0"]);
  });
});

// An ADAM does not tell its stored address in INIT mode.
for (const model of ["LM-7060", "ADAM-4050"]) {
  describe(`configuring a ${model} in INIT mode`, () => {
    let rig: Rig;
    beforeEach(() => {
      rig = new Rig({ 5: model, 6: "7060" });
      rig.sim(5).set({ init: true, powerCycle: true });
    });

    it("needs the address that it is to keep, and a free one", async () => {
      await rig.fails(configure(rig, { baudRate: 19200 }, undefined, 0), "BAD_INPUT", /must give the address/);
      assert.deepEqual(rig.sent(), []);
      await rig.fails(configure(rig, { address: 6 }, undefined, 0), "BAD_INPUT", /already answers/);
    });

    it("verifies at 0, asks for a power cycle, and holds after it", async () => {
      const { description, restartRequired } = await rig.run(configure(rig, { address: 7, checksum: true }, undefined, 0));
      assert.deepEqual([description.address, description.checksum, restartRequired], [7, true, true]);
      await rig.run(rig.network.close());
      rig.sim(7).set({ init: false, powerCycle: true });
      const after = new Driver(rig.clock, rig.line, { checksum: true });
      assert.deepEqual(await after.run(identifyModule(after.module(7))), description);
    });

    it("stores a baud rate", async () => {
      const { description, restartRequired } = await rig.run(configure(rig, { address: 5, baudRate: "115200" }, undefined, 0));
      assert.deepEqual([description.baudRate, restartRequired], [115200, true]);
    });
  });
}

describe("a module that calls itself 4060", () => {
  it("is described with the remote settings if it is an R4060, and without them if it is an ADAM", async () => {
    const rig = new Rig({ 1: "R4060", 2: "ADAM-4060" });
    assert.equal((await rig.run(identifyModule(rig.module(1)))).remoteMode, "normal");
    const { description } = await rig.run(configure(rig, { address: 7 }, undefined, 2));
    assert.deepEqual([description.address, "remoteMode" in description], [7, false]);
  });
});

describe("an analog output whose range was changed by another master", () => {
  it("takes values of the new range within a minute", async () => {
    const rig = new Rig({ 1: "I-7024" });
    const write = (value: number) => writeAnalog(rig.module(1), channel(0), value);
    await rig.run(configure(rig, { type: "34" }));
    await rig.fails(write(8), "BAD_INPUT", /0 to 5/);
    const other = await rig.line.open({ data: () => undefined, lost: () => undefined });
    other.write(Buffer.from("%0101320600\r"));
    await rig.clock.advance(60_000);
    assert.deepEqual(await rig.run(valueOf(write(8))), { value: 8, unit: "V" });
  });
});
