import { byVendor } from "../../catalog/lookup";
import { fullScale, rangeOf, showType } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { DconError } from "../../errors";
import { order, query } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import { input, parseChoice, parseQuantity, parseRecord, refuse } from "../../values";
import type { Device } from "../device";
import { ALARM_MODES, READ_ALARM_STATE, type AlarmMode } from "../digital/state";
import { requireFeature, type Got, type Module } from "../module";
import type { Session } from "../session";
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

const requireAlarms = (device: Device, model: Model): void => requireFeature(device, model, t`alarms`, "alarm");

async function readAll(session: Session): Promise<Alarm> {
  requireAlarms(session.device, session.model);
  const limit = (key: Limit): Promise<number> =>
    session.dcon(query(LIMITS[key].read, t`read ${LIMITS[key].name}`, /^([+-]\d+\.\d*)$/, (value) => Number(value) + 0));
  const { mode, outputs } = await session.dcon(READ_ALARM_STATE);
  // The outputs are the alarm flags only while alarms drive them.
  const [low = false, high = false] = mode === "off" ? [] : outputs;
  return { mode, low, high, lowLimit: await limit("lowLimit"), highLimit: await limit("highLimit") };
}

export function readAlarm(module: Module): Promise<Got<Alarm>> {
  return module.read({ key: "alarm", check: (model) => requireAlarms(module.device, model), work: readAll });
}

export function clearAlarm(module: Module): Promise<Got<Alarm>> {
  return module.run("write", (model) => {
    requireAlarms(module.device, model);
    return (session) => session.dcon(order("@CA", t`clear the latched alarm`, { effect: "once" })).then(() => readAll(session));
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

function checkRange({ device, model, subject }: Session, type: string, key: Limit, value: number): void {
  const ranges = candidateRanges(device, model, type);
  const [low, high] = [Math.min(...ranges.map((range) => range.low)), Math.max(...ranges.map((range) => range.high))];
  if (value < low || value > high) throw refuse(input(`msg.payload.${key}`), value, t`a number from ${low} to ${high} (${showType(type)})`);
  byVendor(model, subject, t`whether ${value} is within type ${showType(type)}`, (vendor) => {
    const range = rangeOf(type, vendor);
    return range !== undefined && value >= range.low && value <= range.high;
  });
}

/** A limit must have the shape of the range's own values. The manual's table cannot be trusted for thermocouples, so there a reading is copied. */
async function limitFormatter(session: Session, type: string): Promise<(value: number) => string> {
  const [range] = candidateRanges(session.device, session.model, type);
  const [field = ""] = range.sensor ? await session.dcon(readFieldsCommand("engineering", 1)) : [];
  if (!markerOf(field)) return (value) => formatFixed(value, field.length - 2, field.indexOf(".") - 1);
  return (value) => formatFixed(value, 5, String(Math.trunc(fullScale(range))).length);
}

async function writeLimits(
  session: Session,
  changes: AlarmChanges,
  before: Alarm,
  beforeWriting: () => Promise<void>,
): Promise<AlarmChanges> {
  const configuration = await session.configuration(0);
  if (formatOf(session, configuration) !== "engineering") {
    throw new DconError("BAD_INPUT", t`${session.subject} is not in engineering format. Set its format to engineering with a module node`);
  }
  const limits = LIMIT_KEYS.flatMap((key) => (changes[key] === undefined ? [] : [{ key, value: changes[key] }]));
  for (const { key, value } of limits) checkRange(session, configuration.type, key, value);
  checkOrder(changes.lowLimit ?? before.lowLimit, changes.highLimit ?? before.highLimit);
  const format = limits.length > 0 ? await limitFormatter(session, configuration.type) : String;
  await beforeWriting();
  for (const { key, value } of limits) {
    if (Number(format(value)) !== before[key])
      await session.dcon(order(LIMITS[key].write + format(value), t`set ${LIMITS[key].name} to ${value}`));
  }
  return Object.fromEntries(limits.map(({ key, value }) => [key, Number(format(value))]));
}

/** Limits go first, so that alarms never start on the old ones; but alarms that are to end do so before the limits move. */
export async function configureAlarm(module: Module, payload: unknown): Promise<Got<Alarm>> {
  const changes = parseChanges(payload);
  return module.run("write", (model) => {
    requireAlarms(module.device, model);
    return async (session) => {
      await session.verify();
      const before = await readAll(session);
      const mode = changes.mode ?? before.mode;
      const writeMode = async (now: boolean): Promise<void> => {
        if (now && mode !== before.mode) await session.dcon(order(MODE_COMMANDS[mode], t`set the alarm mode to ${mode}`));
      };
      const onlyEnding = mode === "off" && LIMIT_KEYS.every((key) => changes[key] === undefined);
      const written = onlyEnding ? {} : await writeLimits(session, changes, before, () => writeMode(mode === "off"));
      await writeMode(onlyEnding || mode !== "off");
      const after = await readAll(session);
      const lost = Object.entries({ ...written, mode }).find(([key, value]) => after[key as keyof Alarm] !== value);
      if (lost) throw new DconError("BAD_REPLY", t`${session.subject} did not keep ${lost[0]}. Check the model, then try again`);
      return after;
    };
  });
}
