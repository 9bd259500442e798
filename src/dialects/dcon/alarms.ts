import { fullScale } from "../../catalog/ranges";
import { order, query } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import type { Alarms } from "../dialect";
import { candidateRanges } from "../ranges";
import type { Alarm, AlarmLimit, AlarmLimits, AlarmMode } from "../readings";
import type { DialectTurn } from "../turn";
import { formatFixed, markerOf } from "./analog-fields";
import { readFieldsCommand } from "./analog-in";
import { readEngineeringType } from "./analog-layout";
import { READ_ALARM_STATE } from "./digital-state";

const LIMITS: Readonly<Record<AlarmLimit, { read: string; write: string; name: Text }>> = {
  highLimit: { read: "@RH", write: "@HI", name: t`the high limit` },
  lowLimit: { read: "@RL", write: "@LO", name: t`the low limit` },
};
const MODE_COMMANDS: Readonly<Record<AlarmMode, string>> = { off: "@DA", momentary: "@EAM", latched: "@EAL" };

async function readLimits(turn: DialectTurn): Promise<AlarmLimits> {
  const limit = (key: AlarmLimit): Promise<number> =>
    turn.dcon(query(LIMITS[key].read, t`read ${LIMITS[key].name}`, /^([+-]\d+\.\d*)$/, (value) => Number(value) + 0));
  return { lowLimit: await limit("lowLimit"), highLimit: await limit("highLimit") };
}

async function readAll(turn: DialectTurn, limits?: AlarmLimits): Promise<Alarm> {
  const { mode, outputs } = await turn.dcon(READ_ALARM_STATE);
  // The outputs are the alarm flags only while alarms drive them.
  const [low = false, high = false] = mode === "off" ? [] : outputs;
  return { mode, low, high, ...(limits ?? (await readLimits(turn))) };
}

/**
 * A limit must have its decimal point where the range's readings have it. The manual's table cannot be trusted for thermocouples, so
 * for those the form is copied from a real reading.
 */
async function limitFormatter(turn: DialectTurn, type: string): Promise<(value: number) => string> {
  const [range] = candidateRanges(turn, turn.model, type);
  const [field = ""] = range.sensor ? await turn.dcon(readFieldsCommand("engineering", 1)) : [];
  if (!markerOf(field)) return (value) => formatFixed(value, field.length - 2, field.indexOf(".") - 1);
  return (value) => formatFixed(value, 5, String(Math.trunc(fullScale(range))).length);
}

export const ALARMS: Alarms = {
  read: readAll,
  readLimits,
  clear: (turn) => turn.dcon(order("@CA", t`clear the latched alarm`, { effect: "once" })),
  setMode: (turn, mode) => turn.dcon(order(MODE_COMMANDS[mode], t`set the alarm mode to ${mode}`)),
  readType: (turn) => readEngineeringType(turn, "BAD_INPUT"),
  async limitWriter(turn, type) {
    const format = await limitFormatter(turn, type);
    return {
      round: (value) => Number(format(value)),
      write: (key, value) => turn.dcon(order(LIMITS[key].write + format(value), t`set ${LIMITS[key].name} to ${value}`)),
    };
  },
};
