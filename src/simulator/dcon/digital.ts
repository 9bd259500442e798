import { has } from "../../catalog/lookup";
import { DIGITAL_TYPE } from "../../catalog/ranges";
import { hex } from "../../protocol/address";
import { withBit } from "../device/device";
import type { Setup } from "./general";
import { fromHex, type Command, type DconModule } from "./module";

const RISING_EDGE_BIT = 0x80;
const RESERVED_BITS = 0x38;
/** Bits 2:0 of the format byte, by the last two digits of the model. */
const MODEL_IDS: Readonly<Record<string, number>> = { "60": 1, "52": 2, "53": 3, "68": 4 };

export function digitalSetup(module: DconModule): Setup {
  const setup = {
    type: DIGITAL_TYPE,
    format: MODEL_IDS[/\d\d(\d\d)/.exec(module.model.name)?.[1] ?? ""] ?? 0,
    accepts: (type: string, format: number) => type === DIGITAL_TYPE && (format & RESERVED_BITS) === 0,
    configure(_: string, format: number): void {
      setup.format = format;
      module.digitalIn.countedEdge = format & RISING_EDGE_BIT ? "rising" : "falling";
    },
  };
  return setup;
}

/** Up to eight channels of one kind sit in the first byte; more fill both, high byte first. */
const spread = (mask: number, count: number): number => (count > 8 ? mask : mask << 8);

function dataWord({ outputCount, digitalIn }: DconModule, outputs: number, inputs: number): number {
  if (outputCount > 0 && digitalIn.count > 0) return (outputs << 8) | inputs;
  return spread(outputs | inputs, outputCount + digitalIn.count);
}

export function stateDigits(module: DconModule, fill = 0): string {
  return hex(dataWord(module, module.outputMask, module.digitalIn.mask) | fill, 4);
}

export function countDigits(count: number): string {
  return String(count).padStart(5, "0");
}

function outputCommands(module: DconModule, hasAt: boolean): Command[] {
  const { outputCount, dialect } = module;
  /** `highest` is the highest channel that the module must have for the command to be valid. */
  const write = (mask: number, highest: number, wellFormed: boolean): string => {
    if (!wellFormed || highest >= outputCount || mask >> outputCount !== 0) return dialect.addressInRefusal ? module.refusal() : "?";
    if (module.stored.tripped) return "!";
    module.drive(mask);
    return ">";
  };
  const writeAll = (digits: string): string => {
    const width = outputCount <= 4 ? 1 : outputCount <= 8 ? 2 : 4;
    return write(fromHex(digits), 0, digits.length === width || (dialect.lenientAt && digits.length === 2));
  };
  const writeGroup = (group: string, digits: string): string => {
    const value = fromHex(digits);
    const known = dialect.outputGroups.test(group);
    const first = group === "0B" || group.startsWith("B") ? 8 : 0;
    if (group.startsWith("0")) return write((module.outputMask & ~(0xff << first)) | (value << first), first, known);
    const channel = first + fromHex(group.charAt(1));
    return write(withBit(module.outputMask, channel, value === 1), channel, known && value <= 1);
  };
  const at: Command[] = [
    [/^@$/, () => `>${stateDigits(module)}`],
    [/^@([0-9A-F]{1,4})$/, writeAll],
  ];
  return [...(hasAt ? at : []), [/^#([0-9A-F]{2})([0-9A-F]{2})$/, writeGroup]];
}

/** An I-7000 without inputs knows these commands, and refuses them. */
function edgeCommands(module: DconModule): Command[] {
  const { digitalIn, dialect, model } = module;
  const onCounter = (run: (channel: number) => string) => (digit: string) =>
    has(model, "counter") && fromHex(digit) < digitalIn.count ? run(fromHex(digit)) : module.refusal();
  const readCount = (channel: number): string => (dialect.addressInCount ? module.ok() : ">") + countDigits(digitalIn.counts[channel] ?? 0);
  const readLatch = (level: string): string => {
    if (!has(model, "latch") || Number(level) > 1) return module.refusal();
    const word = dataWord(module, 0, digitalIn.latched[level === "1" ? "high" : "low"]);
    return `${dialect.addressInLatch ? module.ok() : "!"}${hex(word, 4)}00`;
  };
  return [
    [/^#([0-9A-F])$/, onCounter(readCount)],
    [/^\$C([0-9A-F])$/, onCounter((channel) => module.obey(() => (digitalIn.counts[channel] = 0)))],
    [/^\$L(\d)$/, readLatch],
    [/^\$C$/, () => (has(model, "latch") ? module.obey(() => digitalIn.clearLatches()) : module.refusal())],
  ];
}

function sampleCommands(module: DconModule): Command[] {
  let sample: { digits: string; fresh: boolean } | undefined;
  module.broadcasts.set("#", () => (sample = { digits: stateDigits(module, module.dialect.sampleFill), fresh: true }));
  module.hooks.powerUp.push(() => (sample = undefined));
  const read = (): string => {
    if (!sample) return module.refusal();
    const reply = `!${Number(sample.fresh)}${sample.digits}00`;
    sample.fresh = false;
    return reply;
  };
  return module.given("sample", [/^\$4$/, read]);
}

/** A digital module can store only what is on its outputs now. */
function storedValueCommands(module: DconModule): Command[] {
  const { stored, outputCount } = module;
  const onValue = (run: (key: "powerOnMask" | "safeMask") => string) => (letter: string) =>
    outputCount > 0 && "PS".includes(letter) ? run(letter === "P" ? "powerOnMask" : "safeMask") : module.refusal();
  return module.given(
    "watchdog",
    [/^~4([A-Z])$/, onValue((key) => module.ok(hex(spread(stored[key], outputCount), 4)))],
    [/^~5([A-Z])$/, onValue((key) => module.store(() => (stored[key] = module.outputMask)))],
  );
}

export function digitalCommands(module: DconModule): Command[] {
  const { model, dialect } = module;
  const hasAt = model.digital?.commands === "at" || dialect.lenientAt;
  return [
    ...outputCommands(module, hasAt),
    [/^\$6$/, () => `!${stateDigits(module)}00`],
    ...(hasAt || has(model, "counter") || has(model, "latch") ? edgeCommands(module) : []),
    ...sampleCommands(module),
    ...storedValueCommands(module),
  ];
}
