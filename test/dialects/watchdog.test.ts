import type { StoredKind } from "../../src/dialects/readings";
import { readStoredValues, storeValues } from "../../src/features/watchdog/stored-values";
import { operateWatchdog, type WatchdogAction } from "../../src/features/watchdog/watchdog";
import type { Driver } from "../support/rig";
import { bits, DIGITAL, example, Failure, THERMOCOUPLE, valueOf } from "../support/transcript";

const operate =
  (action: WatchdogAction, model = "7060", tripAfterMs = 0) =>
  (rig: Driver) =>
    valueOf(operateWatchdog(rig.module(1, model), action, tripAfterMs));
const status = (time: string, flags: string) => [`~012 → !01${time}`, `~010 → !01${flags}`];
const IDLE = status("0FF", "00");
const DISARMED = { enabled: false, tripped: false, tripAfter: 25500 };

describe("the manuals' watchdog", () => {
  example("~** feeds every module", ["~**"], (rig) => rig.network.feeder.feed(), undefined);

  const STATES: [model: string, time: string, flags: string, enabled: boolean | null, tripped: boolean, tripAfter: number][] = [
    ["7060", "10F", "00", true, false, 1500],
    ["7060", "0FF", "04", false, true, 25500],
    ["7060", "64", "00", null, false, 10000],
    ["7060", "64", "04", null, true, 10000],
    ["7060", "64", "80", true, false, 10000],
    ["R4060", "64", "84", true, true, 10000],
    ["R4060", "64", "00", false, false, 10000],
  ];
  for (const [model, time, flags, enabled, tripped, tripAfter] of STATES) {
    example(`!01${time} and !01${flags} from a ${model}`, [DIGITAL, ...status(time, flags)], operate("status", model), {
      enabled,
      tripped,
      tripAfter,
    });
  }

  for (const [tripAfter, time] of [
    [10000, "164"],
    [1500, "10F"],
  ] as const) {
    const transcript = [DIGITAL, ...IDLE, `~013${time} → !01`, ...status(time, "00")];
    example(`~013${time} arms it`, transcript, operate("enable", "7060", tripAfter), { enabled: true, tripped: false, tripAfter });
  }
  example("~011 resets it", [DIGITAL, "~011 → !01", ...IDLE], operate("reset"), DISARMED);
  example("disarming keeps the time", [DIGITAL, ...status("1FF", "00"), "~0130FF → !01", ...IDLE], operate("disable"), DISARMED);
  example(
    "an unidentified module gets no ~ command",
    [DIGITAL, "$01M → !016050"],
    (rig) => operateWatchdog(rig.module(1), "status", 0),
    new Failure("UNKNOWN_MODEL"),
  );
});

describe("the manuals' safe and power-on values", () => {
  const stored = (safe: string, powerOn: string) => [`~014S → !01${safe}`, `~014P → !01${powerOn}`];
  const result = (safe: string, powerOn: string) => ({ ...DISARMED, safe: bits(safe), powerOn: bits(powerOn) });
  const read = (model: string) => (rig: Driver) => valueOf(readStoredValues(rig.module(1, model)));
  const store = (model: string, kind: StoredKind, wanted: string) => (rig: Driver) =>
    valueOf(storeValues(rig.module(1, model), kind, bits(wanted)));

  example(
    "sixteen outputs fill four digits",
    [DIGITAL, ...stored("0000", "FFFF"), ...IDLE],
    read("7043"),
    result("0".repeat(16), "1".repeat(16)),
  );
  example("eight fill the first two", [DIGITAL, ...stored("5500", "AA00"), ...IDLE], read("7044"), result("10101010", "01010101"));
  example("so do four", [DIGITAL, ...stored("0000", "0F00"), ...IDLE], read("R4060"), result("0000", "1111"));
  example("the 7011 gives both at once", [THERMOCOUPLE, "~014 → !010001", ...IDLE], read("7011"), result("10", "00"));

  const before = [DIGITAL, ...stored("0000", "0000")];
  const powerOn = [...before, "@01 → >AA00", "~015P → !01", ...stored("0000", "AA00"), ...IDLE];
  example("~015P stores the outputs", powerOn, store("7044", "powerOn", "01010101"), result("00000000", "01010101"));
  const safe = [...before, "@01 → >5500", "~015S → !01", ...stored("5500", "0000"), ...IDLE];
  example("~015S stores the outputs", safe, store("7044", "safe", "10101010"), result("10101010", "00000000"));
  example(
    "other outputs are not stored",
    [...before, "@01 → >0100"],
    store("7060", "safe", "0100"),
    new Failure("BAD_INPUT", /outputs now, which is 1000/),
  );
  example(
    "~0150003 on a 7011",
    [THERMOCOUPLE, "~014 → !010001", "~0150003 → !01", "~014 → !010003", ...IDLE],
    store("7011", "safe", "11"),
    result("11", "00"),
  );
});
