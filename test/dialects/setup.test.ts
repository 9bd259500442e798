import { configureModule } from "../../src/features/setup/configure";
import { identifyModule } from "../../src/features/setup/identify";
import { calibrate, diagnose, display } from "../../src/features/setup/service";
import { channel, type Driver } from "../support/rig";
import { bits, DIGITAL, example, Failure, THERMOCOUPLE, valueOf, type Transcript } from "../support/transcript";

const LINE = { address: 1, baudRate: 9600, checksum: false };
const identify =
  (model?: string, address = 1) =>
  (rig: Driver) =>
    identifyModule(rig.module(address, model));

/** Gives the settings that the payload names, as they were read back. */
const configure =
  (model: string, payload: Record<string, unknown>, address = 1) =>
  async (rig: Driver) => {
    const { description } = await configureModule(rig.module(address, model), payload);
    return Object.fromEntries(Object.entries(description).filter(([key]) => key in payload));
  };

function sets(title: string, model: string, payload: Record<string, unknown>, transcript: Transcript, address = 1) {
  example(title, transcript, configure(model, payload, address), payload);
}

describe("the manuals' identities", () => {
  for (const [address, name, reply, firmware] of [
    ["01", "7042", " 040101", "040101"],
    ["02", "7060D", "050101", "050101"],
    ["03", "7067D", "070920", "070920"],
  ]) {
    const basics = [`$${address}2 → !${address}400600`, `$${address}M → !${address}${name}`];
    const edge = name === "7060D" && { counterEdge: "falling" };
    const expected = { ...LINE, address: Number(address), name, model: name, firmware, ...edge };
    example(
      `a ${name} with firmware "${reply}"`,
      [...basics, ...basics, `$${address}F → !${address}${reply}`],
      identify(undefined, Number(address)),
      expected,
    );
  }
  const renamed = ["$012 → !01400AC1", "$01M → !01PUMP"];
  const unknown = { name: "PUMP", model: null, firmware: "A2.0", address: 1, baudRate: 115200, checksum: true };
  example("a renamed module has no model", [...renamed, ...renamed, "$01F → !01A2.0"], identify(), unknown);
  example("a 7011D", ["$022 → !02050682", "$02M → !027011D", "$02F → !02070920", "$028 → !022"], identify("LM-7011D", 2), {
    ...{ ...LINE, address: 2, name: "7011D", model: "LM-7011D", firmware: "070920" },
    ...{ type: "05", format: "hex", filter: 50, ledControl: "host" },
  });
});

describe("the manuals' settings", () => {
  const described = (address: string, data: string, name = "7060") => [
    `$${address}2 → !${address}${data}`,
    `$${address}M → !${address}${name}`,
    `$${address}F → !${address}A2.0`,
  ];
  for (const format of ["00", "01"]) {
    const transcript = [`$012 → !014006${format}`, "$022", "$022", `%01024006${format} → !02`];
    const there = `$022 → !024006${format}`;
    sets(`%01024006${format} keeps the model's id`, "7060", { address: 2 }, [...transcript, there, ...described("02", `4006${format}`)]);
  }
  example(
    "%0102400500 is refused outside INIT mode",
    [DIGITAL, "$022", "$022", "%0102400500 → ?01"],
    configure("7060", { address: 2, baudRate: 4800 }),
    new Failure("REJECTED", /connect INIT\* to GND/),
  );
  sets("parity and protocol bits stay as they were", "I-7017", { format: "hex" }, [
    ...["$012 → !0108C604", "%010108C606 → !01", "$012 → !0108C606"],
    ...[...described("01", "08C606", "7017"), "$016 → !01FF"],
  ]);
  for (const name of ["7060", "7043D", "7018BL"]) {
    sets(`~01O${name}`, "7060", { name }, [DIGITAL, "$01M → !017041", `~01O${name} → !01`, ...described("01", "400600", name)]);
  }

  const lm7018 = (mask: string) => [...described("01", "0F0600", "7018"), `$016 → !01${mask}`];
  sets("$0155A", "7018", { enabledChannels: bits("01011010") }, [THERMOCOUPLE, "$016 → !01FF", "$0155A → !01", ...lm7018("5A")]);
  example("$019+0010", [THERMOCOUPLE, "$019+0010 → ! 01", ...lm7018("FF")], configure("7018", { cjcOffset: 0.16 }), {});
  example("a negative offset", [THERMOCOUPLE, "$019-0064 → !01", ...lm7018("FF")], configure("7018", { cjcOffset: -1 }), {});

  const types = (fifth: string) => Array.from({ length: 8 }, (_, index) => (index === 5 ? fifth : "0F"));
  const readTypes = (fifth: string) => types(fifth).map((type, index) => `$018C${index} → !01C${index}R${type}`);
  const plus = (fifth: string, time: string) => [
    THERMOCOUPLE,
    "$01F → !01070920",
    ...readTypes(fifth),
    "$016 → !01FF",
    `$01Y → !01${time}`,
  ];
  sets("$017C5R05", "7018+", { channelTypes: types("05") }, [THERMOCOUPLE, ...readTypes("0F"), "$017C5R05 → !01", ...plus("05", "0000")]);
  sets("$01X1200", "7018+", { commWatchdog: 1200 }, [THERMOCOUPLE, "$01Y → !010000", "$01X1200 → !01", ...plus("0F", "1200")]);
  example(
    "$019+0042 in steps of 0.009 °C",
    [THERMOCOUPLE, "$019+0042 → >!01", ...plus("0F", "0000")],
    configure("7018+", { cjcOffset: 0.594 }),
    {},
  );

  for (const [ledControl, from, to] of [
    ["module", 2, 1],
    ["host", 1, 2],
  ]) {
    const transcript = [THERMOCOUPLE, `$018 → !01${from}`, `$018${to} → !01`, ...described("01", "0F0600", "7011D"), `$018 → !01${to}`];
    sets(`$018${to}`, "7011D", { ledControl }, transcript);
  }

  const R4060 = "$012 → !01400601";
  const r4060 = (target: string, interval: string, mode: string) => [
    ...[R4060, "$01M → !014060", "$01F → !01AABA5"],
    ...[`#01R → ${target}`, `#01T → ${interval}`, `#01M → ${mode}`],
  ];
  for (const ack of ["!01", "! 01M", "#01"]) {
    const transcript = [R4060, "#01M → !01M11", `#01M25 → ${ack}`, ...r4060("!01R02", "!01T01", "!01M25")];
    sets(`#01M25 answered ${ack}`, "R4060", { remoteMode: "remote-all", repeats: 5 }, transcript);
  }
  for (const [ack, target] of [
    ["!03", "!01R03"],
    ["!01", "!0103"],
    ["#01", "!01R03"],
  ]) {
    sets(`#01R03 answered ${ack}`, "R4060", { remoteTarget: 3 }, [
      R4060,
      "#01R → !01R02",
      `#01R03 → ${ack}`,
      ...r4060(target, "!01T01", "!01M11"),
    ]);
  }
  for (const [ack, interval] of [
    ["!01", "!01T04"],
    ["#01", "#01T04"],
  ]) {
    sets(`#01T04 answered ${ack}`, "R4060", { repeatInterval: 20 }, [
      R4060,
      "#01T → !01T01",
      `#01T04 → ${ack}`,
      ...r4060("!01R02", interval, "!01M11"),
    ]);
  }
  example(
    "a setting that is acknowledged but not kept",
    [R4060, "#01M → !01M25", "#01M11 → ! 01M", ...r4060("!01R02", "!01T01", "!01M25")],
    configure("R4060", { remoteMode: "normal", repeats: 1 }),
    new Failure("BAD_REPLY", /did not keep remoteMode/),
  );
  example("there is no mode 5", [], configure("R4060", { remoteMode: 5 }), new Failure("BAD_INPUT", /normal, remote-all/));
});

describe("the manual's service commands", () => {
  const calibration =
    (model: string, point: "zero" | "span", index: number | "all" = "all") =>
    (rig: Driver) =>
      valueOf(calibrate(rig.module(1, model), point, channel(index)));
  const locked = (...exchanges: string[]) => [THERMOCOUPLE, "~01E1 → !01", ...exchanges, "~01E0 → !01"];
  example("zero: unlock, run, lock", locked("$011 → !01"), calibration("7018", "zero"), true);
  example("span: unlock, run, lock", locked("$010 → !01"), calibration("7011", "span"), true);
  example("a refused calibration locks again", locked("$011 → ?01"), calibration("7018", "zero"), new Failure("REJECTED"));
  example(
    "an unanswered calibration is not repeated, and locks again",
    locked("$010", THERMOCOUPLE),
    calibration("7018", "span"),
    new Failure("TIMEOUT"),
  );
  example("a digital module is never calibrated", [DIGITAL], calibration("7018", "zero"), new Failure("BAD_CONFIG"));
  example("$011C4 on a 7018+", [THERMOCOUPLE, "$011C4 → !01"], calibration("7018+", "zero", 4), true);
  example("$010C5 on a 7018+", [THERMOCOUPLE, "$010C5 → !01"], calibration("7018+", "span", 5), true);
  example("a 7018+ needs a channel", [], calibration("7018+", "span"), new Failure("BAD_INPUT", /one channel/));

  const diagnosis = (model: string) => (rig: Driver) => valueOf(diagnose(rig.module(1, model)));
  example("1 is normal on a 7018+", ["$01B → !011"], diagnosis("7018+"), { ok: true });
  example("1 is open on an I-7011", ["$01B → !011"], diagnosis("I-7011"), { ok: false });
  example("ADAM gives a fault mask", ["$01B → !0105"], diagnosis("ADAM-4018+"), { ok: false, faults: bits("10100000") });
  example("a bare 7011's diagnosis depends on its vendor", [], diagnosis("7011"), new Failure("UNKNOWN_MODEL", /LM-7011, I-7011/));

  const show =
    (value: number, address = 1) =>
    (rig: Driver) =>
      valueOf(display(rig.module(address, "7011D"), value));
  for (const [value, text] of [
    [123.35, "+123.35"],
    [-300.25, "-300.25"],
    [19999, "+19999."],
    [0, "+0.0000"],
    [9.99999, "+10.000"],
  ] as const) {
    example(`the display shows ${text}`, [THERMOCOUPLE, `$01Z${text} → !01`], show(value), true);
  }
  example(
    "the display is the module's",
    ["$022 → !020F0600", "$02Z-300.25 → ?02"],
    show(-300.25, 2),
    new Failure("REJECTED", /ledControl/),
  );
});
