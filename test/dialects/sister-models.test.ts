import assert from "node:assert/strict";
import { readAlarm } from "../../src/features/analog/alarm";
import { readAnalog } from "../../src/features/analog/read";
import { readAnalogOutputs, writeAnalog } from "../../src/features/analog/write";
import { clearCounters, readCounters } from "../../src/features/counter/counter";
import { Tally } from "../../src/features/counter/tally";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { configureModule } from "../../src/features/setup/configure";
import { readStoredValues, storeValues } from "../../src/features/watchdog/stored-values";
import { operateWatchdog } from "../../src/features/watchdog/watchdog";
import { channel, type Driver } from "../support/rig";
import { Scripted } from "../support/scripted-line";
import { bits, DIGITAL, example, Failure, valueOf } from "../support/transcript";

const setTo = (type: string, format = "00") => `$012 → !01${type}06${format}`;
const digits = (value: number, count: number) => value.toString(16).toUpperCase().padStart(count, "0");
const typesAre = (types: string[], width = 1, address = "01") =>
  types.map((type, index) => `$${address}8C${digits(index, width)} → !${address}C${digits(index, width)}R${type}`);
const times = <T>(count: number, value: T) => Array<T>(count).fill(value);

/** Each channel as `value unit`, or as its quality and unit where it has no value. */
const read =
  (model: string | undefined, index: number | "all" = "all", address = 1) =>
  async (rig: Driver) =>
    (await valueOf(readAnalog(rig.module(address, model), channel(index)))).map(
      ({ value, quality, unit }) => `${value ?? quality} ${unit}`,
    );

describe("terminal labels", () => {
  const write = (model: string, payload: object) => (rig: Driver) =>
    writeDigital(rig.module(1, model), channel("all"), payload).then(() => true);
  example("RL1 is an ADAM-4068's second relay", [DIGITAL, "#011101 → >"], write("ADAM-4068", { RL1: true }), true);
  example("an ADAM-4068 has no RL8", [], write("ADAM-4068", { RL8: true }), new Failure("BAD_INPUT", /RL0, RL1/));
  example("DO1 is an I-7044's first output", [DIGITAL, "#011001 → >"], write("I-7044", { DO1: true }), true);
  for (const model of ["7044", "LM-7044"]) example(`and a ${model}'s second`, [DIGITAL, "#011101 → >"], write(model, { DO1: true }), true);
});

describe("a type for each channel", () => {
  example(
    "is asked of a custom model before $AA2's placeholder is believed",
    [setTo("00"), ...typesAre(["0F", "08"]), "#01 → >+025.00+01.500"],
    read("custom:2AI"),
    ["25 °C", "1.5 V"],
  );
  example("scales hex too", [setTo("00", "02"), ...typesAre(["0F", "08"]), "#01 → >20004000"], read("I-custom:2AI"), ["343 °C", "5 V"]);
  example(
    "gives no value for a channel whose scale depends on the vendor, and all the others",
    [setTo("00", "02"), ...typesAre(["0F", "08"]), "#01 → >20004000"],
    read("custom:2AI"),
    ["unknown-type °C", "5 V"],
  );
  example(
    "gives no unit for a code with two meanings",
    [setTo("00"), ...typesAre(["15", "08"]), "#01 → >+12.000+01.500"],
    read("custom:2AI"),
    ["12 null", "1.5 V"],
  );
  example(
    "leaves such a code its usual meaning on a module with one type",
    [setTo("15"), "$018C0 → ?01", "#010 → >+12.000"],
    read("custom:2AI", 0),
    ["12 °C"],
  );
  example(
    "is asked of a variant that the catalog lacks",
    [setTo("00"), "$01M → !017018X", ...typesAre(times(8, "0F")), "$016 → !01FF", "#010 → >+025.00"],
    read(undefined, 0),
    ["25 °C"],
  );

  const script = () => ({ $012: "!01000600", $018C0: ["!01C0R0F"] as (string | null)[], $018C1: "!01C1R0F", "#010": ">+025.00" });

  it("is not given up on for two lost replies", async () => {
    const rig = new Scripted({ ...script(), $018C0: [null, null, "!01C0R0F"] });
    assert.deepEqual(await rig.run(read("custom:2AI", 0)(rig)), ["25 °C"]);
  });

  it("is asked again after a garbled reply, which never counts as silence", async () => {
    const rig = new Scripted({ ...script(), $018C0: ["!01C0R", "!01C0R0F"] });
    assert.deepEqual(await rig.run(read("custom:2AI", 0)(rig)), ["25 °C"]);
    const noisy = new Scripted({ ...script(), $018C0: "!01C0R" });
    await noisy.fails(read("custom:2AI", 0)(noisy), "BAD_REPLY");
  });

  it("is never given up on once the module has told one", async () => {
    const rig = new Scripted(script());
    assert.deepEqual(await rig.run(read("custom:2AI", 0)(rig)), ["25 °C"]);
    rig.line.script.$018C0 = null;
    await rig.clock.advance(61_000);
    await rig.fails(read("custom:2AI", 0)(rig), "TIMEOUT");
  });

  it("is not given up on for one lost reply from a module that has replaced one without", async () => {
    const rig = new Scripted({ ...script(), $012: "!010F0600", $018C0: "?01" });
    await rig.run(read("custom:2AI", 0)(rig));
    Object.assign(rig.line.script, script(), { $018C0: [null, "!01C0R0F"] });
    await rig.clock.advance(61_000);
    assert.deepEqual(await rig.run(read("custom:2AI", 0)(rig)), ["25 °C"]);
  });

  it("is not demanded of another model that takes the address", async () => {
    const types = Object.fromEntries(typesAre(times(8, "0F")).map((line) => line.split(" → ")));
    const rig = new Scripted({ ...script(), ...types, $01M: "!017019", $01F: "!01A1.0", $016: "!01FF" });
    assert.deepEqual(await rig.run(read(undefined, 0)(rig)), ["25 °C"]);
    Object.assign(rig.line.script, { $012: "!010F0600", $01M: "!017018P", $018C0: null });
    await rig.clock.advance(61_000);
    assert.deepEqual(await rig.run(read(undefined, 0)(rig)), ["25 °C"]);
  });

  it("costs a module that ignores the question one frame a minute, and never its place on the line", async () => {
    const rig = new Scripted({ ...script(), $018C0: null });
    const states: string[] = [];
    rig.bus.on("module", (_, state) => states.push(state));
    assert.deepEqual(await rig.run(read("custom:2AI", 0)(rig)), ["25 mV"]);
    rig.sent();
    for (let second = 0; second < 100; second++) await rig.clock.advance(1000).then(() => rig.run(read("custom:2AI", 0)(rig)));
    assert.deepEqual([rig.sent().filter((text) => text === "$018C0").length, states], [1, ["online"]]);
  });
});

describe("type codes", () => {
  const CODES_4117 = ["15", "48", "49", "4A", "4B", "4C", "4D", "55"];
  example(
    "an ADAM-4117's own",
    [setTo("4D"), "$01M → !014117", ...typesAre(CODES_4117), "$016 → !01FF", `#01 → >${"+01.000".repeat(8)}`],
    read(undefined),
    ["1 V", "1 V", "1 V", "1 V", "1 mV", "1 mV", "1 mA", "1 V"],
  );
  const odd = [...typesAre(["08", "7E", ...times(6, "08")]), "$016 → !01FF"];
  example("one that is unknown has no unit", [setTo("00"), ...odd, `#01 → >${"+01.000".repeat(8)}`], read("ADAM-4117"), [
    ...["1 V", "1 null"],
    ...times(6, "1 V"),
  ]);
  example("and in hex no value", [setTo("00", "02"), ...odd, `#01 → >${"4000".repeat(8)}`], read("ADAM-4117"), [
    ...["5 V", "unknown-type null"],
    ...times(6, "5 V"),
  ]);
  example("an I-7033 at type 80", [setTo("80"), "$01M → !017033", "#01 → >+021.50-100.00+599.00"], read(undefined), [
    ...["21.5 °C", "-100 °C", "599 °C"],
  ]);
  const adam4015 = [...typesAre(["20", "24", "28", "2A", "2B", "2D"]), "$016 → !013F"];
  example(
    "an ADAM-4015, with one channel under its range",
    [setTo("00"), "$01M → !014015", ...adam4015, "#01 → >+021.50-000000+300.00+021.50+021.50+021.50"],
    read(undefined),
    ["21.5 °C", "under-range °C", "300 °C", ...times(3, "21.5 °C")],
  );
  example("its percent is not scaled", [setTo("00", "01"), ...adam4015, "#010 → >+050.00"], read("ADAM-4015", 0), ["unknown-type °C"]);
  example(
    "nor can it be set",
    [],
    (rig) => configureModule(rig.module(1, "ADAM-4015"), { format: "hex" }),
    new Failure("BAD_INPUT", /engineering/),
  );
});

describe("the Z models", () => {
  const differential = [setTo("00"), "$01M → !017017Z", "@01S → !010", ...typesAre(times(10, "08")), "$016 → !0103FF"];
  const singleEnded = [
    "$022 → !02000600",
    "@02S → !021",
    "$028C00 → !02C00R1A",
    ...typesAre(times(20, "1A"), 2, "02").slice(1),
    "$026 → !020FFFFF",
  ];
  example("a 7017Z has 10 differential channels", [...differential, `#01 → >${"+01.000".repeat(10)}`], read(undefined), times(10, "1 V"));
  example("or 20 single-ended ones", [...singleEnded, `#02 → >${"+04.000".repeat(20)}`], read("7017Z", "all", 2), times(20, "4 mA"));
  example("with two digits each", [...singleEnded, "#0211 → >+04.000"], read("7017Z", 17, 2), ["4 mA"]);
  example("a channel that its wiring lacks is refused", differential, read(undefined, 10), new Failure("BAD_INPUT", /0 to 9/));
  example(
    "so is a list of another length, before anything is changed",
    [setTo("00"), "@01S → !010"],
    (rig) => configureModule(rig.module(1, "7017Z"), { format: "hex", enabledChannels: times(20, true) }),
    new Failure("BAD_INPUT", /enabledChannels/),
  );
  example("a digital module is never sent @AAS", [DIGITAL], read("7017Z"), new Failure("BAD_CONFIG"));
  for (const name of ["7018Z", "7019Z"]) {
    const transcript = [setTo("00"), `$01M → !01${name}`, ...typesAre(times(10, "0F")), "$016 → !0103FF", "#019 → >+0025.0"];
    example(`a ${name}'s tenth channel`, transcript, read(undefined, 9), ["25 °C"]);
  }
});

describe("a name whose suffix is not known", () => {
  const script = (reply: string[]) => ({
    $012: "!01080600",
    $01M: "!017017Q",
    $01F: "!01A1.0",
    $018C0: "?01",
    $016: "!01FF",
    "#01": reply,
  });

  it("is UNKNOWN_MODEL where the replies do not fit", async () => {
    const rig = new Scripted(script([`>${"+01.000".repeat(10)}`]));
    await rig.fails(read(undefined)(rig), "UNKNOWN_MODEL", /"7017Q"/);
  });

  it("is not blamed for a bad reply after good ones", async () => {
    const rig = new Scripted(script([`>${"+01.000".repeat(8)}`, ">+01.000"]));
    await rig.run(read(undefined)(rig));
    await rig.fails(read(undefined)(rig), "BAD_REPLY");
  });
});

describe("digital sides", () => {
  const state = (model?: string) => (rig: Driver) => valueOf(readDigital(rig.module(1, model)));
  example("an ADAM-4051's inputs", [DIGITAL, "$01M → !014051", "$016 → !800100"], state(), {
    inputs: bits("1000000000000001"),
    outputs: [],
  });
  example("an I-7012's input and outputs", ["@01DI → !0100201"], state("I-7012"), { inputs: [true], outputs: [false, true] });
  example(
    "its write",
    [setTo("08"), "@01DI → !0100000", "@01DO02 → !01", "@01DI → !0100200"],
    (rig) => valueOf(writeDigital(rig.module(1, "I-7012"), channel(1), true)),
    [null, true],
  );
  example(
    "its alarms",
    ["@01DI → !0110200", "@01RL → !01-02.500", "@01RH → !01+05.000"],
    (rig) => valueOf(readAlarm(rig.module(1, "I-7012"))),
    { mode: "momentary", low: false, high: true, lowLimit: -2.5, highLimit: 5 },
  );
  example(
    "an ADAM's own safety function is named, not denied",
    [],
    (rig) => operateWatchdog(rig.module(1, "ADAM-4068"), "status", 1000),
    new Failure("UNSUPPORTED", /safety function of its own.*does not drive/),
  );
});

describe("analog outputs", () => {
  const write = (model: string | undefined, index: number, value: number) => (rig: Driver) =>
    valueOf(writeAnalog(rig.module(1, model), channel(index), value));
  const present = (model: string, index: number) => async (rig: Driver) =>
    (await valueOf(readAnalogOutputs(rig.module(1, model), channel(index)))).map(({ value, range }) => `${value} ${range?.unit}`);
  const stored = (got: ReturnType<typeof readStoredValues>) => valueOf(got).then(({ safe, powerOn }) => ({ safe, powerOn }));
  const each = (command: string, values: string[]) => values.map((value, index) => `${command}${index} → !01${value}`);
  const WATCHDOG = ["~012 → !01164", "~010 → !0100"];
  const [ZEROS, LEVELS] = [times(4, "+00.000"), ["+00.000", "+04.500", "+00.000", "-01.000"]];

  example("a 7024's present output", [setTo("32"), "$0182 → !01+04.500"], present("7024", 2), ["4.5 V"]);
  example("without its sign", [setTo("32"), "$0182 → !0104.500"], present("7024", 2), ["4.5 V"]);
  example("a 7021's", [setTo("30"), "$018 → !0112.000"], present("7021", 0), ["12 mA"]);
  example("a counter is never asked for one", [setTo("50")], present("7024", 1), new Failure("BAD_CONFIG"));
  example("a write acknowledged with !AA", [setTo("32"), "#012+04.500 → !01"], write("7024", 2, 4.5), { value: 4.5, unit: "V" });
  for (const model of ["7022", "custom:2AO"]) {
    example(`a 7022 as ${model}`, [setTo("3F"), "$0191 → !0110", "#01112.000 → >"], write(model, 1, 12), { value: 12, unit: "mA" });
    example("keeps to the channel's range", [setTo("3F"), "$0191 → !0110"], write(model, 1, 2), new Failure("BAD_INPUT", /4 to 20/));
    example("and to a type that it knows", [setTo("3F"), "$0191 → !0140"], write(model, 1, 2), new Failure("UNSUPPORTED"));
  }
  example(
    "a 7022 is told the channel even as a model with one, or it would take the value's first digit for it",
    [setTo("3F"), "$0190 → !0110", "#01012.000 → >"],
    write("custom:1AO", 0, 12),
    { value: 12, unit: "mA" },
  );
  example("a 7022's present output", [setTo("3F"), "$0190 → !0120", "$0180 → !0105.000"], present("7022", 0), ["5 V"]);

  const readValues = (model: string) => (rig: Driver) => stored(readStoredValues(rig.module(1, model)));
  const values7024 = (safe: string[]) => [setTo("33"), ...each("~014", safe), ...each("$017", ZEROS)];
  example("a 7024's stored values", [setTo("33"), ...values7024(LEVELS), ...WATCHDOG], readValues("7024"), {
    safe: [0, 4.5, 0, -1],
    powerOn: [0, 0, 0, 0],
  });
  example(
    "a 7022 is never sent $AA7N",
    [setTo("3F"), setTo("3F"), ...each("~014", ["04.000", "00.000"]), ...WATCHDOG],
    readValues("7022"),
    {
      safe: [4, 0],
      powerOn: null,
    },
  );
  example("not even as a 7024", [setTo("3F")], readValues("7024"), new Failure("BAD_CONFIG"));

  const store = (model: string, kind: "safe" | "powerOn", payload: unknown) => (rig: Driver) =>
    stored(storeValues(rig.module(1, model), kind, payload));
  const before = [setTo("33"), ...values7024(ZEROS), setTo("33"), ...each("$018", LEVELS)];
  example(
    "stores the outputs that differ from their safe values",
    [...before, "~0151 → !01", "~0153 → !01", ...values7024(LEVELS), ...WATCHDOG],
    store("7024", "safe", [0, 4.5, 0, -1]),
    { safe: [0, 4.5, 0, -1], powerOn: [0, 0, 0, 0] },
  );
  example(
    "drives nothing to store another value",
    before,
    store("7024", "safe", [1, 4.5, 0, -1]),
    new Failure("BAD_INPUT", /0, 4.5, 0, -1/),
  );
  example("takes no booleans", [], store("7024", "safe", times(4, false)), new Failure("BAD_INPUT"));
  const values7021 = [setTo("30"), "~014 → !0100.000"];
  example(
    "stores a 7021's power-on value, which it cannot tell",
    [setTo("30"), ...values7021, setTo("30"), "$018 → !0104.000", "$014 → !01", ...values7021, ...WATCHDOG],
    store("7021", "powerOn", [4]),
    { safe: [0], powerOn: null },
  );
});

describe("32-bit counters", () => {
  const count = (model?: string) => (rig: Driver) => valueOf(readCounters(rig.module(1, model), channel(0)));
  const clear = (model: string) => (rig: Driver) =>
    valueOf(clearCounters(rig.module(1, model), channel(1), new Tally({}, () => undefined)));
  const spans7080 = [0, 1].flatMap((index) => [`@01G${index} → !0100000000`, `$013${index} → !01FFFFFFFF`]);
  const counted = (value: number, index = 0) => [{ channel: index, count: value, total: value, delta: 0, rate: index === 0 ? null : 0 }];

  example("a 7080's count", [setTo("50"), "$01M → !017080", ...spans7080, "#010 → >0000001E"], count(), counted(30));
  example(
    "a 4080 is not asked for a preset",
    [setTo("50"), "$0130 → !01FFFFFFFF", "$0131 → !01FFFFFFFF", "#010 → >FFFFFFFE"],
    count("4080"),
    counted(0xfffffffe),
  );
  example("a frequency", [setTo("51"), "#010 → >0000001E"], count("7080"), [{ channel: 0, hertz: 30 }]);
  example("a clear", [setTo("50"), ...spans7080, "#011 → >0000001E", "$0161 → !01"], clear("7080"), counted(30, 1));
  example("a frequency cannot be cleared", [setTo("51")], clear("7080"), new Failure("UNSUPPORTED", /frequency/));
  example("an output module is never sent one", [setTo("32")], clear("7080"), new Failure("BAD_CONFIG"));
});

describe("a refused change of type", () => {
  const refused = [setTo("0F"), "%01010E0600 → ?01"];
  const change = (model: string) => (rig: Driver) => configureModule(rig.module(1, model), { type: "J" });
  example("on an LM-7018 tells of INIT mode", refused, change("LM-7018"), new Failure("REJECTED", /INIT mode for every.*INIT\* to GND/));
  example("on an I-7018 does not", refused, change("I-7018"), new Failure("REJECTED", /Check that the model/));
});

describe("the letter N", () => {
  const change = (model: string, payload: object) => (rig: Driver) => configureModule(rig.module(1, model), payload);
  example("is type 15 on a custom model", [setTo("0F"), "%0101150600 → ?01"], change("custom:8AI", { type: "N" }), new Failure("REJECTED"));
  example("never sets an ADAM-4117 to ±15 V", [], change("ADAM-4117", { channelTypes: times(8, "N") }), new Failure("BAD_INPUT"));
});
