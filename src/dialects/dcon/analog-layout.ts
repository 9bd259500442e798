import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { DconError, hasCode, tolerate, type ErrorCode } from "../../errors";
import { hex } from "../../protocol/address";
import { hexBits } from "../../protocol/bits";
import type { Configuration } from "../../protocol/dcon";
import { query, READ_CONFIGURATION, type Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import { FORMATS, type Format, type Layout } from "../readings";
import type { DialectTurn } from "../turn";

export const FORMAT_MASK = 0x03;
const SILENT_TRIES = 3;

function formatOf(turn: DialectTurn, { formatByte }: Configuration): Format {
  const format = FORMATS[formatByte & FORMAT_MASK];
  if (!format) throw new DconError("UNSUPPORTED", t`${turn.subject} is set to give ohms. Set its format to engineering with a module node`);
  return format;
}

/** Reads the type code afresh. Throws the code `otherwise` if the module is not in engineering format. */
export async function readEngineeringType(turn: DialectTurn, otherwise: ErrorCode): Promise<string> {
  const configuration = await turn.configuration(0);
  if (formatOf(turn, configuration) === "engineering") return configuration.type;
  throw new DconError(otherwise, t`${turn.subject} is not in engineering format. Set its format to engineering with a module node`);
}

/** How many hex digits a channel's number takes on a module with `count` channels. */
export const digitsFor = (count: number): number => (count > 16 ? 2 : 1);

export const maskDigitsFor = ({ analogIn }: Model, count: number): number => (count > 16 ? 6 : (analogIn?.maskDigits ?? 2));

/** How many channels the module has, which on some models depends on whether it is wired differentially. */
export async function readChannelCount(turn: DialectTurn): Promise<number> {
  const { channels = 0, differential } = turn.model.analogIn ?? {};
  if (differential === undefined) return channels;
  // To a digital module, a command of this shape is a write, so the kind of module is checked first.
  await turn.configuration();
  return turn.dcon(query("@S", t`read how its inputs are wired`, /^([01])$/, (mode) => (mode === "1" ? channels : differential)));
}

export function readEnabledChannels(turn: DialectTurn, count: number): Promise<boolean[]> {
  const pattern = new RegExp(`^([0-9A-F]{${maskDigitsFor(turn.model, count)}})$`);
  return turn.dcon(query("$6", t`read which channels are enabled`, pattern, (mask) => hexBits(mask, count)));
}

function readTypeCommand(channel: number, count: number): Command<string> {
  const name = `C${hex(channel, digitsFor(count))}`;
  return query(`$8${name}`, t`read the type of channel ${channel}`, new RegExp(`^${name}R([0-9A-F]{2})$`), (type) => type);
}

/** Reads each channel's type. `known` holds those of the first channels, which are not asked again. */
export async function readChannelTypes(turn: DialectTurn, count: number, known: readonly string[] = []): Promise<string[]> {
  const types = [...known];
  while (types.length < count) types.push(await turn.dcon(readTypeCommand(types.length, count)));
  return types;
}

/**
 * Reads the type of channel 0 from a custom or inexactly named model, or gives undefined if it has one type for all channels. With a
 * type for each channel, `$AA2` gives a placeholder that looks like a real type, so a lost reply here would give wrong units. Silence
 * therefore counts only if the module answers `$AA2` after each try, and never if it has given channel types before.
 */
async function askFirstType(turn: DialectTurn, count: number, before: Layout | undefined): Promise<string | undefined> {
  const command = readTypeCommand(0, count);
  if (before?.byChannel) return turn.dcon(command).catch(tolerate("REJECTED"));
  // One silence is enough if the type code is unchanged. Another code may mean another module, which gets all the tries.
  const asBefore = before?.types[0] === (await turn.configuration()).type;
  for (let tries = asBefore ? 1 : SILENT_TRIES; tries > 0; tries--) {
    try {
      return await turn.dcon({ ...command, optional: true });
    } catch (error) {
      if (hasCode(error, "REJECTED")) return undefined;
      // A garbled reply shows that the module has this command, so it is asked again with the usual retries.
      if (hasCode(error, "CHECKSUM", "BAD_REPLY")) return turn.dcon(command).catch(tolerate("REJECTED"));
      if (!hasCode(error, "TIMEOUT")) throw error;
    }
    await turn.dcon(READ_CONFIGURATION);
  }
  return undefined;
}

async function readOwnTypes(turn: DialectTurn, count: number, before: Layout | undefined): Promise<string[] | undefined> {
  const { model } = turn;
  if (has(model, "channel-types")) return readChannelTypes(turn, count);
  const mayHaveThem = count > 1 && (model.source === "user" || model.inexact !== undefined);
  const first = mayHaveThem ? await askFirstType(turn, count, before) : undefined;
  return first === undefined ? undefined : readChannelTypes(turn, count, [first]);
}

export async function readLayout(turn: DialectTurn, before?: Layout): Promise<Layout> {
  const configuration = await turn.configuration();
  const format = formatOf(turn, configuration);
  const count = await readChannelCount(turn);
  const each = <T>(value: T): T[] => Array<T>(count).fill(value);
  const types = await readOwnTypes(turn, count, before);
  // Without the mask, a disabled channel still shows as spaces.
  const enabled = has(turn.model, "channel-mask")
    ? await readEnabledChannels(turn, count).catch(tolerate("REJECTED", "TIMEOUT"))
    : undefined;
  return { format, types: types ?? each(configuration.type), byChannel: types !== undefined, enabled: enabled ?? each(true) };
}
