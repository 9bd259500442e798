import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { BAUD_RATES } from "../../protocol/line";
import type { Preset } from "../device/preset";
import { FORMATS } from "./analog-format";
import { fromHex, type Command, type DconModule } from "./module";

/** The type code and the format byte, less its checksum bit: their meaning depends on the kind of module. */
export interface Setup {
  readonly type: string;
  readonly format: number;
  accepts(type: string, format: number): boolean;
  configure(type: string, format: number): void;
}

const CHECKSUM_BIT = 0x40;
const FIRST_BAUD_CODE = 3;
const USUAL_NAME_LENGTH = 6;

/** A line may run at a rate that has no code; its modules then claim the factory's 9600. */
function baudCodeOf(baudRate: number): number {
  const index = BAUD_RATES.findIndex((rate) => rate === baudRate);
  return FIRST_BAUD_CODE + (index < 0 ? BAUD_RATES.indexOf(9600) : index);
}

/** A module leaves out its vendor's prefix, and spells a plus as P. */
function factoryName(model: Model): string {
  return model.source === "user" ? "CUSTOM" : model.title.replace(/^\D+/, "").replace("+", "P");
}

/** The top bit of the format byte is the 50 Hz filter or the rising edge, and its two lowest are the data format. */
function presetFormat(byte: number, { format, filter, counterEdge }: Preset): number {
  const top = filter === 50 || counterEdge === "rising" ? 0x80 : 0;
  return (format ? FORMATS.indexOf(format) : byte) | top;
}

function configurationCommands(module: DconModule, setup: Setup): Command[] {
  const read = (): string => {
    const { baudRate, checksum } = module.storedLine;
    const data = setup.type + hex(baudCodeOf(baudRate)) + hex(setup.format | (checksum ? CHECKSUM_BIT : 0));
    return module.dialect.revealsAddress ? `!${hex(module.stored.address)}${data}` : module.ok(data);
  };
  const write = (address: string, type: string, baudCode: string, formatByte: string): string => {
    const baudRate = BAUD_RATES[fromHex(baudCode) - FIRST_BAUD_CODE];
    const checksum = (fromHex(formatByte) & CHECKSUM_BIT) !== 0;
    const format = fromHex(formatByte) & ~CHECKSUM_BIT;
    const sameLine = fromHex(baudCode) === baudCodeOf(module.storedLine.baudRate) && checksum === module.storedLine.checksum;
    if (!baudRate || !(sameLine || module.initMode) || !setup.accepts(type, format)) return module.refusal();
    module.store(() => {
      module.stored.address = fromHex(address);
      if (!sameLine) module.storedLine = { baudRate, checksum };
      setup.configure(type, format);
    });
    module.busyUntilMs = module.site.agenda.now() + module.dialect.busyAfterConfigureMs;
    return `!${address}`;
  };
  return [
    [/^\$2$/, read],
    [/^%([0-9A-F]{2})([0-9A-F]{2})([0-9A-F]{2})([0-9A-F]{2})$/, write],
  ];
}

/** What nearly every module answers: configuration, name, firmware and the reset flag. */
export function generalCommands(module: DconModule, setup: Setup): Command[] {
  const { model } = module;
  let name = factoryName(model);
  let wasReset = true;
  module.hooks.preset.push((preset) => {
    name = preset.name ?? name;
    setup.configure(preset.type ?? setup.type, presetFormat(setup.format, preset));
  });
  module.hooks.powerUp.push(() => (wasReset = true));
  const takeResetFlag = (): string => {
    const reply = module.ok(wasReset ? "1" : "0");
    wasReset = false;
    return reply;
  };
  const rename = (wanted: string): string =>
    wanted.length > (model.nameLength ?? USUAL_NAME_LENGTH) ? module.refusal() : module.store(() => (name = wanted));
  // A module from outside the catalog still has a name, though not one that we know.
  const named = has(model, "name") || model.source === "user";
  return [
    ...configurationCommands(module, setup),
    [/^\$F$/, () => module.ok(module.dialect.firmware)],
    [/^\$M$/, () => (named ? module.ok(name) : undefined)],
    ...module.given("rename", [/^~O(.+)$/, rename]),
    ...module.given("reset-status", [/^\$5$/, takeResetFlag]),
  ];
}
