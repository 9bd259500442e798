import { hex } from "../../protocol/address";
import { toMask } from "../../protocol/bits";
import { signed } from "./analog-format";
import type { AnalogChannel, AnalogInputs } from "./analog-inputs";
import { fromHex, type Command, type DconModule } from "./module";

/** Single-ended wiring widens channel numbers and the mask. Any other width is bad syntax, which gets no reply. */
function channelCommands(module: DconModule, inputs: AnalogInputs): Command[] {
  const channelDigits = (): number => (inputs.singleEnded ? 2 : 1);
  const maskDigits = (): number => (inputs.singleEnded ? 6 : (inputs.spec.maskDigits ?? 2));
  const onChannel =
    (run: (channel: AnalogChannel, argument: string) => string) =>
    (digits: string, argument = ""): string | undefined => {
      if (digits.length !== channelDigits()) return undefined;
      const channel = inputs.wired[fromHex(digits)];
      return channel ? run(channel, argument) : module.refusal();
    };
  const enable = (digits: string): string | undefined => {
    if (digits.length !== maskDigits()) return undefined;
    const mask = fromHex(digits);
    if (mask >> inputs.wired.length !== 0) return module.refusal();
    return module.store(() => inputs.wired.forEach((channel) => (channel.enabled = (mask & (1 << channel.index)) !== 0)));
  };
  const setType = (channel: AnalogChannel, code: string): string => {
    const type = inputs.findType(code);
    return type ? module.store(() => (channel.type = type)) : module.refusal();
  };
  return [
    [/^#$/, () => `>${inputs.wired.map((channel) => inputs.field(channel)).join("")}`],
    [/^#([0-9A-F]+)$/, onChannel((channel) => `>${inputs.field(channel)}`)],
    [/^@S$/, () => (inputs.spec.differential ? module.ok(inputs.singleEnded ? "1" : "0") : undefined)],
    ...module.given(
      "channel-mask",
      [/^\$5([0-9A-F]+)$/, enable],
      [/^\$6$/, () => module.ok(hex(toMask(inputs.wired.map((channel) => channel.enabled)), maskDigits()))],
    ),
    ...module.given(
      "channel-types",
      [/^\$7C([0-9A-F]+)R([0-9A-F]{2})$/, onChannel(setType)],
      [/^\$8C([0-9A-F]+)$/, onChannel(({ index, type }) => module.ok(`C${hex(index, channelDigits())}R${type.code}`))],
    ),
    ...module.given("channel-calibration", [/^\$[01]C([0-9A-F])$/, onChannel(() => module.calibrate())]),
  ];
}

function calibrationCommands(module: DconModule): Command[] {
  let unlocked = false;
  module.hooks.powerUp.push(() => (unlocked = false));
  return module.given(
    "calibration",
    [/^~E(\d)$/, (flag) => (Number(flag) > 1 ? module.refusal() : module.obey(() => (unlocked = flag === "1")))],
    [/^\$[01]$/, () => (unlocked ? module.calibrate() : module.refusal())],
  );
}

function coldJunctionCommands(module: DconModule, inputs: AnalogInputs): Command[] {
  const setOffset = (sign: string, digits: string): string | undefined => {
    const { cjcOffset } = inputs.spec;
    if (!cjcOffset) return undefined;
    if (fromHex(digits) > cjcOffset.limit) return module.refusal();
    return module.store(() => (inputs.offsetCelsius = fromHex(sign + digits) * cjcOffset.step));
  };
  return module.given(
    "cold-junction",
    [/^\$3$/, () => `>${signed(inputs.coldJunctionCelsius + inputs.offsetCelsius, 1)}`],
    [/^\$9([+-])([0-9A-F]{4})$/, setOffset],
  );
}

function diagnose(module: DconModule, inputs: AnalogInputs): string | undefined {
  const readings = inputs.channels.map((channel) => inputs.reading(channel));
  const faults = toMask(readings.map((reading) => typeof reading !== "number" && reading !== "disabled"));
  switch (inputs.spec.diagnosis?.[module.vendor]) {
    case "one-is-normal":
      return module.ok(faults === 0 ? "1" : "0");
    case "one-is-open":
      return module.ok(readings.includes("open") ? "1" : "0");
    case "fault-mask":
      return module.ok(hex(faults));
    case undefined:
      return undefined;
  }
}

/** The manual gives this time no unit and no effect, so it is only kept. */
function commWatchdogCommands(module: DconModule): Command[] {
  let time = "0000";
  module.hooks.preset.push(({ commWatchdog = 0 }) => (time = String(commWatchdog).padStart(4, "0")));
  return module.given("comm-watchdog", [/^\$X(\d{4})$/, (digits) => module.store(() => (time = digits))], [/^\$Y$/, () => module.ok(time)]);
}

function displayCommands(module: DconModule): Command[] {
  const [BY_MODULE, BY_HOST] = ["1", "2"];
  let control = BY_MODULE;
  module.hooks.preset.push(({ ledControl }) => (control = ledControl === "host" ? BY_HOST : BY_MODULE));
  // The manual's own example, -300.25, is beyond the ±19999 that it states, so only the shape is checked.
  const show = (number: string): string => (control === BY_HOST && /^\d+\.\d*$/.test(number) ? module.ok() : module.refusal());
  return module.given(
    "display",
    [/^\$8$/, () => module.ok(control)],
    [/^\$8(\d)$/, (wanted) => ([BY_MODULE, BY_HOST].includes(wanted) ? module.store(() => (control = wanted)) : module.refusal())],
    [/^\$Z[+-]([\d.]{6})$/, show],
  );
}

export function analogInCommands(module: DconModule, inputs: AnalogInputs): Command[] {
  return [
    ...channelCommands(module, inputs),
    ...coldJunctionCommands(module, inputs),
    ...calibrationCommands(module),
    ...commWatchdogCommands(module),
    ...displayCommands(module),
    [/^\$B$/, () => diagnose(module, inputs)],
  ];
}
