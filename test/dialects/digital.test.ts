import assert from "node:assert/strict";
import type { Level } from "../../src/dialects/readings";
import { clearCounters, readCounters } from "../../src/features/counter/counter";
import { Tally } from "../../src/features/counter/tally";
import { clearLatches, readLatches } from "../../src/features/digital/latch";
import { LatchWatch, LatchWatches } from "../../src/features/digital/latch-watch";
import { readDigital, readSample, sampleAll } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { readResetStatus } from "../../src/features/setup/service";
import { channel, type Driver } from "../support/rig";
import { Scripted } from "../support/scripted-line";
import { bits, DIGITAL, example, Failure, play, THERMOCOUPLE, valueOf } from "../support/transcript";

const state = (inputs: string, outputs: string) => ({ inputs: bits(inputs), outputs: bits(outputs) });
const read = (model?: string) => (rig: Driver) => valueOf(readDigital(rig.module(1, model)));
const write =
  (model: string, index: number | "all", payload: unknown, address = 1) =>
  (rig: Driver) =>
    writeDigital(rig.module(address, model), channel(index), payload).then(() => "done");
const digitalAt = (address: string) => `$${address}2 → !${address}400600`;

describe("the manuals' digital reads", () => {
  it("sends $012B7 and takes !01400600AC with the checksum on", async () => {
    const rig = new Scripted({ $012B7: "!01400600AC", "@017D8": ">3E" }, { checksum: true });
    await rig.run(write("7060", "all", 7)(rig));
    assert.deepEqual(rig.sent(), ["$012B7", "@017D8"]);
  });
  example("0F00 from a 7060 is relays on, inputs off", ["@01 → >0F00"], read("C-7060D"), state("0000", "1111"));
  example("a module is asked what it is first", [DIGITAL, "$01M → !017060D", "@01 → >0F00"], read(), state("0000", "1111"));
  example("a bare 4060 is read with $AA6", ["$012 → !01400601", "$01M → !014060", "$016 → !030F00"], read(), state("1111", "1100"));
  for (const reply of ["!0F0000", ">0F0000", ">0F00"])
    example(`$AA6 may answer ${reply}`, [`$016 → ${reply}`], read("4060"), state("0000", "1111"));
  for (const reply of [">0F0", ">0F000", ">0G00", "!0F00"]) {
    example(`${reply} is no answer to @AA`, [`@01 → ${reply}`], read("7060"), new Failure(reply === "!0F00" ? "TIMEOUT" : "BAD_REPLY"));
  }
  example("the 7011 gives its input and outputs to @AADI", ["@01DI → !0100001"], read("7011"), state("1", "00"));

  const sampleTwice = async (rig: Driver) => {
    const handle = rig.module(1, "R4060");
    await sampleAll(rig.network.bus, handle.caller);
    return [await valueOf(readSample(handle, () => true)), await valueOf(readSample(handle, () => true))];
  };
  example("a sample is fresh once, and its unused bits are masked", ["#**", DIGITAL, "$014 → !106FF00", "$014 → !006FF00"], sampleTwice, [
    { ...state("1111", "0110"), fresh: true },
    { ...state("1111", "0110"), fresh: false },
  ]);

  example(
    "a sample is never asked of an output module, which would store its power-on value",
    ["$012 → !01300600"],
    (rig) => readSample(rig.module(1, "7060"), () => true),
    new Failure("BAD_CONFIG"),
  );

  const resetStatus = (rig: Driver) => valueOf(readResetStatus(rig.module(1, "7060")));
  for (const [reply, restarted] of [
    ["!011", true],
    ["!010", false],
    [">011", true],
  ] as const) {
    example(`$AA5 answered ${reply}`, [DIGITAL, `$015 → ${reply}`], resetStatus, restarted);
  }
});

describe("the byte layout of each digital model", () => {
  // Channel 0 first. The data is 2DB2, or 2D00 where the second byte is unused; unused bits are set in most.
  const [B1, B2] = ["10110100", "01001101"];
  const LAYOUTS: [models: string, read: string, inputs: string, outputs: string, write?: string][] = [
    ["7041", "@01 → >2DB2", `${B2}101101`, ""],
    ["7042", "@01 → >2DB2", "", `${B2}10110`, "@010005"],
    ["7043 7045", "@01 → >2DB2", "", B2 + B1, "@010005"],
    ["7044", "@01 → >2DB2", "0100", B1, "@0105"],
    ["7050", "@01 → >2DB2", "0100110", B1, "@0105"],
    ["7051 7053 7053DF", "@01 → >2DB2", B2 + B1, ""],
    ["7052 7058", "@01 → >2D00", B1, ""],
    ["7055", "@01 → >2DB2", B2, B1, "@0105"],
    ["7060 R4060", "@01 → >2DB2", "0100", "1011", "@015"],
    ["7063", "@01 → >2DB2", B2, "101", "@015"],
    ["7065 7065A 7065BD", "@01 → >2DB2", "0100", "10110", "@0105"],
    ["7066 7067", "@01 → >2D00", "", "1011010", "@0105"],
    ["7068", "@01 → >2D00", "", B1, "@0105"],
    ["4060", "$016 → !2DB200", "0100", "1011", "#010005"],
    ["ADAM-4050", "$016 → !2DB200", "0100110", B1, "#010005"],
    ["ADAM-4052", "$016 → !2D0000", B1, ""],
    ["ADAM-4053 custom:16DI", "$016 → !2DB200", B2 + B1, ""],
    ["ADAM-4055 custom:8DI+8DO", "$016 → !2DB200", B2, B1, "#010005"],
    ["ADAM-4060", "$016 → !2D0000", "", "1011", "#010005"],
    ["ADAM-4068 ADAM-4069", "$016 → !2D0000", "", B1, "#010005"],
    ["custom:2DI+3DO", "$016 → !2DB200", "01", "101", "#010005"],
  ];
  for (const [models, exchange, inputs, outputs, command] of LAYOUTS) {
    it(models, async () => {
      for (const model of models.split(" ")) {
        await play([exchange], read(model), state(inputs, outputs));
        await play(command ? [DIGITAL, `${command} → >`] : [], write(model, "all", 5), command ? "done" : new Failure("UNSUPPORTED"));
      }
    });
  }
});

describe("the manuals' digital writes", () => {
  const WRITES: [model: string, channel: number | "all", payload: unknown, command: string][] = [
    ["7060", "all", 7, "@017"],
    ["R4060", "all", 0, "@010"],
    ["R4060", "all", 15, "@01F"],
    ["7065D", "all", 0, "@0200"],
    ["7044", "all", 0xaa, "@01AA"],
    ["7044", "all", bits("10101010"), "@0155"],
    ["7068", "all", 0xff, "@01FF"],
    ["7043", "all", 0, "@010000"],
    ["7043", "all", 0xffff, "@01FFFF"],
    ["7068", 0, true, "#021001"],
    ["7060", 0, true, "#011001"],
    ["R4060", 1, true, "#011101"],
    ["7043", 9, false, "#01B100"],
    ["ADAM-4050", "all", 0xff, "#0100FF"],
    ["ADAM-4050", "all", 1, "#010001"],
    ["ADAM-4050", 7, true, "#011701"],
    ["4060", "all", 5, "#010005"],
  ];
  for (const [model, index, payload, command] of WRITES) {
    const address = command.slice(1, 3);
    example(`${command} on a ${model}`, [digitalAt(address), `${command} → >`], write(model, index, payload, Number(address)), "done");
  }
  const tripped = new Failure("WATCHDOG_TRIPPED");
  example("a bare ! to #AABBDD is a trip", [digitalAt("03"), "#0300FF → !"], write("custom:8DO", "all", 255, 3), tripped);
  example("a bare ! to @AA(data) is a trip", [digitalAt("02"), "@020012 → !"], write("7042", "all", 0x12, 2), tripped);
  for (const reply of ["?", "?02"]) {
    example(`${reply} is a refusal`, [digitalAt("02"), `#021701 → ${reply}`], write("7068", 7, true, 2), new Failure("REJECTED"));
  }
  example("a 7065 is never sent channel 7", [], write("7065", 7, true), new Failure("BAD_INPUT", /0 to 4 \(RL1…RL5\)/));
  example("an R4060 is never sent FF", [], write("R4060", "all", 0xff), new Failure("BAD_INPUT", /from 0 to 15/));
  example(
    "named channels go one by one, offs first",
    [DIGITAL, "#011200 → >", "#011001 → >"],
    write("7060", "all", { rl1: 1, 2: "off" }),
    "done",
  );
  example(
    "a wide custom module is written a channel at a time, offs first",
    [DIGITAL, ...["1100", "1200", "1300", "1400", "1500", "1600", "1700", "B000", "1001", "B101"].map((data) => `#01${data} → >`)],
    write("custom:10DO", "all", 0x201),
    "done",
  );
  example("an analog module set as digital gets no write", [THERMOCOUPLE], write("7044", "all", 0xda), new Failure("BAD_CONFIG", /0F/));

  const before = [THERMOCOUPLE, "@01DI → !0100001"];
  example("a 7011's write is read back", [...before, "@01DO01 → !01", "@01DI → !0100101"], write("7011", 0, true), "done");
  example(
    "a 7011 keeps its other output",
    [THERMOCOUPLE, "@01DI → !0100201", "@01DO03 → !01", "@01DI → !0100301"],
    write("7011", 0, 1),
    "done",
  );
  example(
    "a 7011 with alarms on takes no write",
    [THERMOCOUPLE, "@01DI → !0120101"],
    write("7011", 0, true),
    new Failure("REJECTED", /alarm/),
  );
  example("a tripped 7011 is found out", [...before, "@01DO01 → !01", "@01DI → !0100001", "~010 → !0104"], write("7011", 0, true), tripped);
  example(
    "a 7011 that answers ? has refused",
    ["$022 → !020F0600", "@02DI → !0200001", "@02DO01 → ?02", "@02DI → !0220001", "~020 → !0200"],
    write("7011", 0, true, 2),
    new Failure("REJECTED", /alarm/),
  );
});

describe("the manuals' counters", () => {
  const count = (model: string, address: number, index: number) => async (rig: Driver) =>
    (await valueOf(readCounters(rig.module(address, model), channel(index))))[0].count;
  const REPLIES = [
    ["#032", "!0300103", 103],
    ["#032", ">00103", 103],
    ["#032", ">0300103", 103],
    ["#012", ">00150", 150],
    ["#010", "!010000", 0],
  ] as const;
  for (const [command, reply, expected] of REPLIES) {
    const address = command.slice(1, 3);
    const transcript = [digitalAt(address), `${command} → ${reply}`, `$${address}5 → !${address}0`];
    example(`${command} answered ${reply}`, transcript, count("7060", Number(address), Number(command[3])), expected);
  }
  example("?02 is a refusal", [digitalAt("02"), "#025 → ?02"], count("7052", 2, 5), new Failure("REJECTED"));
  example("a 7060 is never asked for counter 6", [], count("7060", 1, 6), new Failure("BAD_INPUT", /0 to 3/));
  for (const reply of [">65536", ">0103", "!01123"]) {
    example(`${reply} is no count`, [DIGITAL, `#010 → ${reply}`], count("7060", 1, 0), new Failure("BAD_REPLY"));
  }

  const clearThenRead = (model: string) => async (rig: Driver) => {
    const [cleared] = await valueOf(clearCounters(rig.module(1, model), channel(0), new Tally({}, () => undefined)));
    return [cleared.count, await count(model, 1, 0)(rig)];
  };
  const steady = "$015 → !010";
  for (const [digits, expected] of [
    ["00123", 123],
    ["00140", 140],
  ] as const) {
    const transcript = [DIGITAL, `#010 → !01${digits}`, steady, "$01C0 → !01", "#010 → !0100000", steady];
    example(`$AACN clears a count of ${expected}`, transcript, clearThenRead("7060"), [expected, 0]);
  }
  const events = [THERMOCOUPLE, "@01RE → !0109882", steady, "@01CE → !01", "@01RE → !0100000", steady];
  example("the 7011's event counter", events, clearThenRead("7011"), [9882, 0]);
  example("@AACE never reaches an output module", [DIGITAL], clearThenRead("7011"), new Failure("BAD_CONFIG"));
});

describe("the manuals' latches", () => {
  const latched = (model: string, level: Level) => async (rig: Driver) =>
    (await valueOf(readLatches(rig.module(1, model), new LatchWatch(level), channel("all")))).map((each) => each.latched);
  const clearThenRead = (model: string, level: Level) => async (rig: Driver) => {
    const [handle, watch] = [rig.module(1, model), new LatchWatch(level)];
    handle.module.part(LatchWatches).watches.add(watch);
    const cleared = await valueOf(clearLatches(handle, watch, channel("all"), false));
    return [cleared.map((each) => each.latched), await latched(model, level)(rig)];
  };
  const short = [DIGITAL, "$01L1 → !012300", "$01C → !01", "$01L1 → !000000"];
  example("six digits have no address", short, clearThenRead("7053", "high"), [bits("1100010010000000"), bits("0".repeat(16))]);
  example("a relay model's latches are in the second byte", short, clearThenRead("R4060", "high"), [bits("1100"), bits("0000")]);
  const long = [DIGITAL, "$01L0 → !01FFFF00", "$01C → !01", "$01L0 → !01000000"];
  example("eight digits start with the address", long, clearThenRead("LM-7060", "low"), [bits("1111"), bits("0000")]);
  example("seven digits are a bad reply", ["$01L1 → !0114000"], latched("7060", "high"), new Failure("BAD_REPLY"));
  example("another module's latches are not taken", ["$01L1 → !02FFFF00"], latched("7060", "high"), new Failure("TIMEOUT"));
  example("an R4060's report is not taken for its latches", ["$01L1 → !01000F00"], latched("R4060", "high"), new Failure("BAD_REPLY"));
});
