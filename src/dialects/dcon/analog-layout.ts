import { has } from "../../catalog/lookup";
import { DconError, tolerate, type ErrorCode } from "../../errors";
import { hex } from "../../protocol/address";
import { toBits } from "../../protocol/bits";
import type { Configuration } from "../../protocol/dcon";
import { query } from "../../protocol/dcon-request";
import { t } from "../../text";
import { FORMATS, type Format, type Layout } from "../readings";
import type { DialectTurn } from "../turn";

export const FORMAT_MASK = 0x03;

const channelsOf = (turn: DialectTurn): number => turn.model.analogIn?.channels ?? 0;

function formatOf(turn: DialectTurn, { formatByte }: Configuration): Format {
  const format = FORMATS[formatByte & FORMAT_MASK];
  if (!format) throw new DconError("UNSUPPORTED", t`${turn.subject} is set to give ohms. Set its format to engineering with a module node`);
  return format;
}

/** The type code, read afresh, of a module that must be in engineering format. */
export async function readEngineeringType(turn: DialectTurn, otherwise: ErrorCode): Promise<string> {
  const configuration = await turn.configuration(0);
  if (formatOf(turn, configuration) === "engineering") return configuration.type;
  throw new DconError(otherwise, t`${turn.subject} is not in engineering format. Set its format to engineering with a module node`);
}

export function readEnabledChannels(turn: DialectTurn): Promise<boolean[]> {
  return turn.dcon(
    query("$6", t`read which channels are enabled`, /^([0-9A-F]{2})$/, (mask) => toBits(parseInt(mask, 16), channelsOf(turn))),
  );
}

export async function readChannelTypes(turn: DialectTurn): Promise<string[]> {
  const types: string[] = [];
  for (let channel = 0; channel < channelsOf(turn); channel++) {
    const name = `C${hex(channel, 1)}`;
    types.push(
      await turn.dcon(query(`$8${name}`, t`read the type of channel ${channel}`, new RegExp(`^${name}R([0-9A-F]{2})$`), (type) => type)),
    );
  }
  return types;
}

export async function readLayout(turn: DialectTurn): Promise<Layout> {
  const { model } = turn;
  const configuration = await turn.configuration();
  const format = formatOf(turn, configuration);
  const each = <T>(value: T): T[] => Array<T>(channelsOf(turn)).fill(value);
  const types = has(model, "channel-types") ? await readChannelTypes(turn) : each(configuration.type);
  // Without the mask, a disabled channel still shows as spaces.
  const enabled = has(model, "channel-mask") ? await readEnabledChannels(turn).catch(tolerate("REJECTED", "TIMEOUT")) : undefined;
  return { format, types, enabled: enabled ?? each(true) };
}
