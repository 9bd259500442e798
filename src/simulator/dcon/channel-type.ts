import { rangeOf, rangesOf, type Range } from "../../catalog/ranges";
import type { DconModule } from "./module";

/** An analog type code, and the range that it means to the module's vendor. */
export interface ChannelType {
  readonly code: string;
  readonly range: Range;
}

/** K thermocouple, ±10 V in, 0-10 V out. */
const FACTORY_CODES = ["0F", "08", "32"];

export function findType(module: DconModule, offered: readonly string[], code: string): ChannelType | undefined {
  const range = offered.includes(code) ? (rangeOf(module.model, code, module.vendor) ?? rangesOf(module.model, code)[0]) : undefined;
  return range && { code, range };
}

export function factoryType(module: DconModule, offered: readonly string[]): ChannelType {
  const type = [...FACTORY_CODES, ...offered].map((code) => findType(module, offered, code)).find(Boolean);
  if (!type) throw new Error(`The catalog gives ${module.model.title} no analog type with a range`);
  return type;
}
