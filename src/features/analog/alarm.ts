import { byVendor } from "../../catalog/lookup";
import { fullScale, rangeOf, showType } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { DconError } from "../../errors";
import { order, query } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import { input, parseChoice, parseQuantity, parseRecord, refuse } from "../../values";
import type { Module } from "../../modules/module";
import { ALARM_MODES, READ_ALARM_STATE, type AlarmMode } from "../digital/state";
import { requireFeature, type Got, type Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { formatFixed, markerOf } from "./fields";
import { formatOf } from "./layout";
import { candidateRanges } from "./ranges";
import { readFieldsCommand } from "./read";

export interface Alarm {
  readonly mode: AlarmMode;
  readonly low: boolean;
  readonly high: boolean;
  readonly lowLimit: number;
  readonly highLimit: number;
}

type Limit = "lowLimit" | "highLimit";
type AlarmChanges = Partial<Pick<Alarm, "mode" | Limit>>;

const LIMITS: Readonly<Record<Limit, { read: string; write: string; name: Text }>> = {
  highLimit: { read: "@RH", write: "@HI", name: t`the high limit` },
  lowLimit: { read: "@RL", write: "@LO", name: t`the low limit` },
};
const LIMIT_KEYS = ["lowLimit", "highLimit"] as const;
const MODE_COMMANDS: Readonly<Record<AlarmMode, string>> = { off: "@DA", momentary: "@EAM", latched: "@EAL" };

const requireAlarms = (module: Module, model: Model): void => requireFeature(module, model, t`alarms`, "alarm");

async function readAll(turn: ModuleTurn): Promise<Alarm> {
  requireAlarms(turn.module, turn.model);
  const limit = (key: Limit): Promise<number> =>
    turn.dcon(query(LIMITS[key].read, t`read ${LIMITS[key].name}`, /^([+-]\d+\.\d*)$/, (value) => Number(value) + 0));
  const { mode, outputs } = await turn.dcon(READ_ALARM_STATE);
  // The outputs are the alarm flags only while alarms drive them.
  const [low = false, high = false] = mode === "off" ? [] : outputs;
  return { mode, low, high, lowLimit: await limit("lowLimit"), highLimit: await limit("highLimit") };
}

export function readAlarm(handle: Handle): Promise<Got<Alarm>> {
  return handle.read({ key: "alarm", check: (model) => requireAlarms(handle.module, model), work: readAll });
}

export function clearAlarm(handle: Handle): Promise<Got<Alarm>> {
  return handle.run("write", (model) => {
    requireAlarms(handle.module, model);
    return (turn) => turn.dcon(order("@CA", t`clear the latched alarm`, { effect: "once" })).then(() => readAll(turn));
  });
}

function parseChanges(payload: unknown): AlarmChanges {
  const raw = parseRecord(payload, input("msg.payload"), ["mode", ...LIMIT_KEYS]);
  const limit = (key: Limit): number | undefined => (key in raw ? parseQuantity(raw[key], input(`msg.payload.${key}`)) : undefined);
  const mode = "mode" in raw ? parseChoice(raw.mode, input("msg.payload.mode"), ALARM_MODES) : undefined;
  const changes = { mode, lowLimit: limit("lowLimit"), highLimit: limit("highLimit") };
  checkOrder(changes.lowLimit ?? -Infinity, changes.highLimit ?? Infinity);
  return changes;
}

function checkOrder(low: number, high: number): void {
  if (low > high) throw new DconError("BAD_INPUT", t`The low limit (${low}) would be above the high limit (${high}). Give both limits`);
}

function checkRange({ module, model, subject }: ModuleTurn, type: string, key: Limit, value: number): void {
  const ranges = candidateRanges(module, model, type);
  const [low, high] = [Math.min(...ranges.map((range) => range.low)), Math.max(...ranges.map((range) => range.high))];
  if (value < low || value > high) throw refuse(input(`msg.payload.${key}`), value, t`a number from ${low} to ${high} (${showType(type)})`);
  byVendor(model, subject, t`whether ${value} is within type ${showType(type)}`, (vendor) => {
    const range = rangeOf(type, vendor);
    return range !== undefined && value >= range.low && value <= range.high;
  });
}

/** A limit must have the shape of the range's own values. The manual's table cannot be trusted for thermocouples, so there a reading is copied. */
async function limitFormatter(turn: ModuleTurn, type: string): Promise<(value: number) => string> {
  const [range] = candidateRanges(turn.module, turn.model, type);
  const [field = ""] = range.sensor ? await turn.dcon(readFieldsCommand("engineering", 1)) : [];
  if (!markerOf(field)) return (value) => formatFixed(value, field.length - 2, field.indexOf(".") - 1);
  return (value) => formatFixed(value, 5, String(Math.trunc(fullScale(range))).length);
}

async function writeLimits(
  turn: ModuleTurn,
  changes: AlarmChanges,
  before: Alarm,
  beforeWriting: () => Promise<void>,
): Promise<AlarmChanges> {
  const configuration = await turn.configuration(0);
  if (formatOf(turn, configuration) !== "engineering") {
    throw new DconError("BAD_INPUT", t`${turn.subject} is not in engineering format. Set its format to engineering with a module node`);
  }
  const limits = LIMIT_KEYS.flatMap((key) => (changes[key] === undefined ? [] : [{ key, value: changes[key] }]));
  for (const { key, value } of limits) checkRange(turn, configuration.type, key, value);
  checkOrder(changes.lowLimit ?? before.lowLimit, changes.highLimit ?? before.highLimit);
  const format = limits.length > 0 ? await limitFormatter(turn, configuration.type) : String;
  await beforeWriting();
  for (const { key, value } of limits) {
    if (Number(format(value)) !== before[key])
      await turn.dcon(order(LIMITS[key].write + format(value), t`set ${LIMITS[key].name} to ${value}`));
  }
  return Object.fromEntries(limits.map(({ key, value }) => [key, Number(format(value))]));
}

/** Limits go first, so that alarms never start on the old ones; but alarms that are to end do so before the limits move. */
export async function configureAlarm(handle: Handle, payload: unknown): Promise<Got<Alarm>> {
  const changes = parseChanges(payload);
  return handle.run("write", (model) => {
    requireAlarms(handle.module, model);
    return async (turn) => {
      await turn.verify();
      const before = await readAll(turn);
      const mode = changes.mode ?? before.mode;
      const writeMode = async (now: boolean): Promise<void> => {
        if (now && mode !== before.mode) await turn.dcon(order(MODE_COMMANDS[mode], t`set the alarm mode to ${mode}`));
      };
      const onlyEnding = mode === "off" && LIMIT_KEYS.every((key) => changes[key] === undefined);
      const written = onlyEnding ? {} : await writeLimits(turn, changes, before, () => writeMode(mode === "off"));
      await writeMode(onlyEnding || mode !== "off");
      const after = await readAll(turn);
      const lost = Object.entries({ ...written, mode }).find(([key, value]) => after[key as keyof Alarm] !== value);
      if (lost) throw new DconError("BAD_REPLY", t`${turn.subject} did not keep ${lost[0]}. Check the model, then try again`);
      return after;
    };
  });
}
