import { has } from "../../catalog/lookup";
import { DconError, tolerate } from "../../errors";
import { hex } from "../../protocol/address";
import { toBits } from "../../protocol/bits";
import type { Configuration } from "../../protocol/dcon";
import { query } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { ModuleTurn } from "../../modules/turn";
import { FORMATS, type Format } from "./fields";

/** How to read an analog reply. */
export interface Layout {
  readonly format: Format;
  readonly types: readonly string[];
  readonly enabled: readonly boolean[];
}

export const FORMAT_MASK = 0x03;

/** Percent and engineering look alike, so a module that was swapped or set up behind our back is noticed within this time. */
export const SETTINGS_MAX_AGE_MS = 60_000;

const channelsOf = (turn: ModuleTurn): number => turn.model.analogIn?.channels ?? 0;

export function formatOf(turn: ModuleTurn, { formatByte }: Configuration): Format {
  const format = FORMATS[formatByte & FORMAT_MASK];
  if (!format) throw new DconError("UNSUPPORTED", t`${turn.subject} is set to give ohms. Set its format to engineering with a module node`);
  return format;
}

export function readEnabledChannels(turn: ModuleTurn): Promise<boolean[]> {
  return turn.dcon(
    query("$6", t`read which channels are enabled`, /^([0-9A-F]{2})$/, (mask) => toBits(parseInt(mask, 16), channelsOf(turn))),
  );
}

export async function readChannelTypes(turn: ModuleTurn): Promise<string[]> {
  const types: string[] = [];
  for (let channel = 0; channel < channelsOf(turn); channel++) {
    const name = `C${hex(channel, 1)}`;
    types.push(
      await turn.dcon(query(`$8${name}`, t`read the type of channel ${channel}`, new RegExp(`^${name}R([0-9A-F]{2})$`), (type) => type)),
    );
  }
  return types;
}

/** Keyed by the configuration it was read with, so that it is forgotten with it. */
const layouts = new WeakMap<Configuration, { readonly model: string; readonly layout: Layout }>();

export async function readLayout(turn: ModuleTurn): Promise<Layout> {
  const { model } = turn;
  const configuration = await turn.configuration(SETTINGS_MAX_AGE_MS);
  const known = layouts.get(configuration);
  if (known?.model === model.name) return known.layout;
  const format = formatOf(turn, configuration);
  const each = <T>(value: T): T[] => Array<T>(channelsOf(turn)).fill(value);
  const types = has(model, "channel-types") ? await readChannelTypes(turn) : each(configuration.type);
  // Without the mask, a disabled channel still shows as spaces.
  const enabled = has(model, "channel-mask") ? await readEnabledChannels(turn).catch(tolerate("REJECTED", "TIMEOUT")) : undefined;
  const layout = { format, types, enabled: enabled ?? each(true) };
  layouts.set(configuration, { model: model.name, layout });
  return layout;
}
