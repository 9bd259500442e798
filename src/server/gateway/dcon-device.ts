// Shows a DCON module as a Modbus unit. Each request becomes the module's own commands, and nothing is answered from memory:
//
//   05 00 01 FF 00   #011101   >           coil 1 is the second output
//   04 00 02 00 02   #011      >+021.50    input registers 2 and 3 are the second analog input, as a float
import { channelLabel } from "../../catalog/labels";
import { rangesOf } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { hasCode } from "../../errors";
import { readAnalog, type AnalogReading } from "../../features/analog/read";
import { LOOP_GUARD } from "../../features/analog/scale-rows";
import { readAnalogOutputs, writeAnalog } from "../../features/analog/write";
import { MOST_CHANNELS, type Channel } from "../../features/channels";
import { glanceAtCounts } from "../../features/counter/counter";
import { readDigital } from "../../features/digital/read";
import { writeDigital } from "../../features/digital/write";
import type { Span } from "../../maps/types";
import type { Handle } from "../../modules/handle";
import { decodeValues, encodeValue } from "../../protocol/register-data";
import { input } from "../../values";
import { ILLEGAL_ADDRESS, ILLEGAL_VALUE, Refusal } from "../exceptions";
import { acknowledgement, parseRequest, readReply, type WriteRequest } from "../request";
import { BLOCKS, channelsOf, widthOf, type Block } from "./dcon-layout";
import type { Outcome } from "./outcome";

const FIELD = input("address");
const FLOAT = { dataType: "float32", order: "ABCD" } as const;
const NOT_A_NUMBER = [0x7fc0, 0];

const channelAt = (index: Channel["index"]): Channel => ({ index, field: FIELD });

/** One channel alone takes a shorter exchange than all. */
const oneOrAll = ([only, another]: readonly number[]): Channel => channelAt(only !== undefined && another === undefined ? only : "all");

function noSuchChannel(): never {
  throw new Refusal(ILLEGAL_ADDRESS);
}

/** The driver's `BAD_INPUT` is about a channel, wherever no value has been given. */
function asAddressRefusal(error: unknown): never {
  throw hasCode(error, "BAD_INPUT") ? new Refusal(ILLEGAL_ADDRESS) : error;
}

/** Half a value is refused: its other half would come from another reading, and a start that is one off would give nonsense. */
function place({ table, start, count }: Span): { block: Block; channels: number[] } {
  const block = BLOCKS.findLast((each) => each.table === table && each.start <= start) ?? noSuchChannel();
  const [first, length] = [(start - block.start) / widthOf(block), count / widthOf(block)];
  if (!Number.isInteger(first) || !Number.isInteger(length) || first + length > MOST_CHANNELS) noSuchChannel();
  return { block, channels: Array.from({ length }, (_, index) => first + index) };
}

async function requireChannels(handle: Handle, block: Block, channels: readonly number[]): Promise<Model> {
  const model = handle.knownModel ?? (await handle.read({ key: "model", work: () => Promise.resolve() })).model;
  if (channels.some((channel) => channel >= channelsOf(model, block))) noSuchChannel();
  return model;
}

/** A float has no quality beside it. So a reading that may be clipped has no value here, nor has a 4–20 mA input whose loop is broken. */
function measured(model: Model, { value, quality, type }: AnalogReading): number | null {
  if (value === null || (quality === "at-limit" && value !== 0)) return null;
  const isLoop = rangesOf(model, type).some(({ low, unit }) => unit === LOOP_GUARD.inUnit && low > LOOP_GUARD.validMin);
  return isLoop && value < LOOP_GUARD.validMin ? null : value;
}

async function readValues(handle: Handle, block: Block, channels: readonly number[]): Promise<(number | null | undefined)[]> {
  const known = await requireChannels(handle, block, channels);
  const pick = <T extends { channel: number }>(
    readings: readonly T[],
    valueOf: (reading: T) => number | null,
  ): (number | null | undefined)[] =>
    channels.map((channel) => readings.find((each) => each.channel === channel)).map((reading) => reading && valueOf(reading));
  switch (block.kind) {
    case "inputs":
    case "outputs": {
      const bits = (await readDigital(handle, undefined, block.kind)).value[block.kind];
      return channels.map((channel) => (channel < bits.length ? Number(bits[channel]) : undefined));
    }
    case "analogIn": {
      const { model, value } = await readAnalog(handle, oneOrAll(channels));
      return pick(value, (reading) => measured(model, reading));
    }
    case "analogOut":
      return pick((await readAnalogOutputs(handle, oneOrAll(channels))).value, ({ value }) => value);
    case "counters": {
      // Each counter takes an exchange, so only those that are asked for are read. Asked for together, they share one turn.
      const wanted = channels.length === channelsOf(known, block) ? (["all"] as const) : channels;
      return (await Promise.all(wanted.map((index) => glanceAtCounts(handle, channelAt(index))))).flat();
    }
  }
}

function cellsOf({ dataType }: Block, value: number | null | undefined): number[] {
  if (value === undefined) return noSuchChannel();
  if (value === null) return NOT_A_NUMBER;
  return dataType ? encodeValue(value, FIELD, { ...FLOAT, dataType }) : [value];
}

async function writeOutputs(handle: Handle, channels: readonly number[], { cells }: WriteRequest): Promise<Outcome["written"]> {
  const values = Object.fromEntries(channels.map((channel, index) => [channel, cells[index] === 1]));
  const { model } = await writeDigital(handle, channelAt("all"), values).catch(asAddressRefusal);
  return Object.fromEntries(channels.map((channel) => [channelLabel(model, "outputs", channel), values[channel]]));
}

async function writeAnalogOutputs(
  handle: Handle,
  block: Block,
  channels: readonly number[],
  { cells }: WriteRequest,
): Promise<Outcome["written"]> {
  const values = decodeValues(cells, FLOAT).map(Number);
  await requireChannels(handle, block, channels);
  // Each output takes a command of its own, so all values are checked before the first is sent.
  const outputs = channels.length > 1 ? (await readAnalogOutputs(handle, channelAt("all"))).value : [];
  const fits = (value: number, index: number): boolean => {
    const range = outputs.find(({ channel }) => channel === channels[index])?.range;
    return Number.isFinite(value) && (!range || (value >= range.low && value <= range.high));
  };
  if (!values.every(fits)) throw new Refusal(ILLEGAL_VALUE);
  const written: Record<string, number> = {};
  for (const [index, channel] of channels.entries()) {
    const { model, value } = await writeAnalog(handle, channelAt(channel), values[index]);
    written[channelLabel(model, "analogOut", channel)] = value.value;
  }
  return written;
}

export async function askDconDevice(handle: Handle, pdu: Buffer): Promise<Outcome> {
  const request = parseRequest(pdu);
  const { block, channels } = place(request);
  if (request.kind === "write") {
    const writing =
      block.kind === "outputs" ? writeOutputs(handle, channels, request) : writeAnalogOutputs(handle, block, channels, request);
    return { written: await writing, reply: acknowledgement(pdu) };
  }
  const cells = (await readValues(handle, block, channels).catch(asAddressRefusal)).flatMap((value) => cellsOf(block, value));
  return { reply: readReply(pdu, request, (offset) => cells[offset - request.start] ?? 0) };
}
