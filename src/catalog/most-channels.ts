import { MOST_BOARD_CHANNELS } from "./board";
import { MOST_CUSTOM_CHANNELS } from "./custom";
import { channelCount, type ChannelKind } from "./labels";
import { MODBUS_MODES, MODELS } from "./models";

/** The most channels of a kind on any listed or custom model, and with `boards` on any Modbus board too. */
export function mostChannels(kind: ChannelKind, boards: boolean): number {
  const listed = [...MODELS, ...MODBUS_MODES].map((row) => channelCount(row, kind));
  const onBoards = boards && (kind === "inputs" || kind === "outputs") ? MOST_BOARD_CHANNELS : 0;
  return Math.max(...listed, MOST_CUSTOM_CHANNELS, onBoards);
}
