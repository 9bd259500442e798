import { has } from "../../catalog/lookup";
import { fullScale, rangesOf } from "../../catalog/ranges";
import { FULL_SCALE_FAULTS } from "../../catalog/type-codes";
import type { AnalogInputSpec, AnalogMap, Model, Range } from "../../catalog/types";
import { DconError } from "../../errors";
import { hex } from "../../protocol/address";
import { toBits } from "../../protocol/bits";
import { readBits, readWords } from "../../protocol/modbus-request";
import { NotServed } from "../../protocol/answers";
import { t } from "../../text";
import { fromHex } from "../dcon/analog-fields";
import type { AnalogInputs, ValueAt } from "../dialect";
import type { Format, Layout, Measurement } from "../readings";
import type { DialectTurn } from "../turn";
import { readMs, runOf } from "./runs";

const [HIGHEST, LOWEST] = FULL_SCALE_FAULTS;
const TOP_OF_SPAN = 0xffff;
const OVER: Measurement = { value: null, quality: "over-range" };
const UNDER: Measurement = { value: null, quality: "under-range" };

const signed = (word: number): number => (word << 16) >> 16;

/** A register has no decimal point, so even engineering format needs the range. */
function rangeAt(model: Model, type = ""): Range | undefined {
  return model.analogIn?.types.includes(type) ? rangesOf(model, type)[0] : undefined;
}

/**
 * In engineering format a register holds the value times the largest power of ten that fits the range. No real reading then reaches
 * 0x7FFF or 0x8000, so those mean over and under range.
 */
function fromScaled(word: number, range: Range): Measurement {
  if (word === HIGHEST || word === LOWEST) return word === HIGHEST ? OVER : UNDER;
  return { value: signed(word) / 10 ** Math.floor(Math.log10(HIGHEST / fullScale(range))), quality: "ok" };
}

/** Decodes a register that runs from 0 to 65535 over the range. On 4-20 mA, 65535 is probably an open input, so it gives no value. */
function fromSpan(word: number, range: Range): Measurement {
  if (word === TOP_OF_SPAN && range.unit === "mA" && range.low === 4) return OVER;
  return fromHex(hex(word, 4), { ...range, unsigned: true }, [[TOP_OF_SPAN, 0]]);
}

/**
 * Treats a reading at either end of the range as out of range. No source tells what an open thermocouple reads on a model without fault
 * bits, and it may stop at an end.
 */
function withinRange(measured: Measurement, { low, high }: Range): Measurement {
  if (measured.value === null) return measured;
  return measured.value >= high ? OVER : measured.value <= low ? UNDER : measured;
}

function measure({ coding, faults }: AnalogMap, format: Format, word: number, range: Range): Measurement {
  if (coding === "span") return fromSpan(word, range);
  const measured = format === "hex" ? fromHex(hex(word, 4), range, [FULL_SCALE_FAULTS]) : fromScaled(word, range);
  return range.sensor && faults === undefined ? withinRange(measured, range) : measured;
}

/** One fault bit stands for over range, under range and an open wire, so the reading decides which side is reported. */
function asFault(measured: Measurement, { low, high }: Range): Measurement {
  if (measured.value === null) return measured;
  return measured.value < (low + high) / 2 ? UNDER : OVER;
}

async function readTypes(turn: DialectTurn, { channels, types }: AnalogInputSpec, start: number): Promise<string[]> {
  if (has(turn.model, "channel-types")) return (await turn.modbus(readWords(3, start, channels))).map((word) => hex(word));
  const [type = ""] = (await turn.modbus(readWords(3, start, 1))).map((word) => hex(word));
  if (types.includes(type)) return Array<string>(channels).fill(type);
  const text = t`${turn.subject} gives the type code ${type}, which that model does not have. Check the address and the model`;
  throw new DconError("UNSUPPORTED", text);
}

/**
 * This is one function for all models, because the layout is cached with the function as its key, and each node has its own dialect
 * object.
 */
async function readLayout(turn: DialectTurn): Promise<Layout> {
  const [spec, map] = [turn.model.analogIn, turn.model.modbus?.analog];
  if (!spec || !map) throw new Error(`${turn.model.title} has no analog registers`);
  const types = await readTypes(turn, spec, map.types);
  const [mask = 0] = await turn.modbus(readWords(3, map.enabled, 1));
  const [engineering] = map.coding === "span" ? [] : await turn.modbus(readBits(1, map.coding.formatCoil, 1));
  const byChannel = has(turn.model, "channel-types");
  return { format: engineering ? "engineering" : "hex", types, byChannel, enabled: toBits(mask, spec.channels) };
}

/** No source tells what a faulty channel's register holds, so without these bits no value can be trusted. */
function readFaults(turn: DialectTurn, start: number, channels: number): Promise<boolean[]> {
  return turn.modbus(readBits(2, start, channels)).catch((error: unknown) => {
    if (!(error instanceof NotServed)) throw error;
    const cause = t`${turn.subject} does not give its fault bits, so an open wire could pass for a reading`;
    throw new DconError("MODBUS_EXCEPTION", t`${cause}. Check the model, or set the module to DCON. ${error.text}`, error);
  });
}

export function registerInputs(spec: AnalogInputSpec, map: AnalogMap): AnalogInputs {
  const tellsFaults = (type = ""): boolean => (map.faultTypes ?? spec.types).includes(type);

  async function readRun(turn: DialectTurn, layout: Layout, channels: readonly number[], first: number, count: number): Promise<ValueAt> {
    const { format, types, enabled } = layout;
    const ranges = types.map((type) => rangeAt(turn.model, type));
    const words = await turn.modbus(readWords(map.table, map.values + first, count));
    const mayBeFaulty = channels.some((channel) => enabled[channel] && tellsFaults(types[channel]));
    const faults = map.faults !== undefined && mayBeFaulty ? await readFaults(turn, map.faults, spec.channels) : [];
    return (channel) => {
      const [range, word] = [ranges[channel], words[channel - first]];
      const about = { channel, unit: range?.unit ?? null };
      if (!enabled[channel] || word === undefined) return { ...about, value: null, quality: "disabled" };
      if (!range) return { ...about, value: null, quality: "unknown-type" };
      const measured = measure(map, format, word, range);
      return { ...about, ...(faults[channel] && tellsFaults(types[channel]) ? asFault(measured, range) : measured) };
    };
  }

  return {
    readLayout,
    readAll: async (turn, layout, channels) => ({ valueAt: await readRun(turn, layout, channels, 0, spec.channels), confirmsLayout: true }),
    /** One run, from the first channel to the last: a second request costs more than any gap between them. */
    shortcut(turn, layout, channels) {
      const { first, count } = runOf(channels);
      return readMs(turn, count) < readMs(turn, spec.channels) ? { read: () => readRun(turn, layout, channels, first, count) } : undefined;
    },
  };
}

/** The register holds hundredths of a degree. */
export async function readColdJunction(turn: DialectTurn, register: number): Promise<number> {
  const [word = 0] = await turn.modbus(readWords(3, register, 1));
  return signed(word) / 100;
}
