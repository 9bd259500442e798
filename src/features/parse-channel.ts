// This is separate from channels.ts because the editor's dialogs use it too, and must not load the driver.
import { t } from "../text";
import { parseInteger, refuse, shortText, type Field } from "../values";

/** A channel as asked for, before the model is known. */
export interface Channel {
  readonly index: number | "all";
  readonly field: Field;
}

/** A mask of channels has 32 bits. With the top bit set it may be negative, so use only bitwise operators on masks. */
export const MOST_CHANNELS = 32;

export function parseChannel(raw: unknown, field: Field): Channel {
  const value = shortText(raw, field);
  if (typeof value === "string" && value.trim().toLowerCase() === "all") return { index: "all", field };
  try {
    return { index: parseInteger(value, field, 0, MOST_CHANNELS - 1), field };
  } catch {
    throw refuse(field, value, t`"all" or a whole number from 0 to ${MOST_CHANNELS - 1}`);
  }
}
