import { byVendor } from "../../catalog/lookup";
import { rangeOf, showType } from "../../catalog/ranges";
import { candidateRanges } from "../../dialects/ranges";
import { ALARM_MODES, type Alarm, type AlarmLimit } from "../../dialects/readings";
import { notKeptError } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { t } from "../../text";
import { input, parseChoice, parseQuantity, parseRecord, refuse } from "../../values";

type AlarmChanges = Partial<Pick<Alarm, "mode" | AlarmLimit>>;

const LIMIT_KEYS = ["lowLimit", "highLimit"] as const;

export function readAlarm(handle: Handle): Promise<Got<Alarm>> {
  return handle.read({ key: "alarm", needs: "alarms", work: (turn) => turn.use("alarms").read(turn) });
}

export function clearAlarm(handle: Handle): Promise<Got<Alarm>> {
  return handle.do("write", "alarms", (alarms, turn) => alarms.clear(turn).then(() => alarms.read(turn)));
}

function parseChanges(payload: unknown): AlarmChanges {
  const raw = parseRecord(payload, input("msg.payload"), ["mode", ...LIMIT_KEYS]);
  const limit = (key: AlarmLimit): number | undefined => (key in raw ? parseQuantity(raw[key], input(`msg.payload.${key}`)) : undefined);
  const mode = "mode" in raw ? parseChoice(raw.mode, input("msg.payload.mode"), ALARM_MODES) : undefined;
  const changes = { mode, lowLimit: limit("lowLimit"), highLimit: limit("highLimit") };
  checkOrder(changes.lowLimit ?? -Infinity, changes.highLimit ?? Infinity);
  return changes;
}

function checkOrder(low: number, high: number): void {
  if (low > high) throw new DconError("BAD_INPUT", t`The low limit (${low}) would be above the high limit (${high}). Give both limits`);
}

function checkRange({ module, model, subject }: ModuleTurn, type: string, key: AlarmLimit, value: number): void {
  const ranges = candidateRanges(module, model, type);
  const [low, high] = [Math.min(...ranges.map((range) => range.low)), Math.max(...ranges.map((range) => range.high))];
  if (value < low || value > high)
    throw refuse(input(`msg.payload.${key}`), value, t`a number from ${low} to ${high} (${showType(model, type)})`);
  byVendor(model, subject, t`whether ${value} is within type ${showType(model, type)}`, (vendor) => {
    const range = rangeOf(model, type, vendor);
    return range !== undefined && value >= range.low && value <= range.high;
  });
}

/** Checks the limits, and gives them as the module will hold them. Nothing is changed until `write`. */
async function planLimits(
  turn: ModuleTurn,
  changes: AlarmChanges,
  before: Alarm,
): Promise<{ rounded: AlarmChanges; write(): Promise<void> }> {
  const alarms = turn.use("alarms");
  const type = await alarms.readType(turn);
  const limits = LIMIT_KEYS.flatMap((key) => (changes[key] === undefined ? [] : [{ key, value: changes[key] }]));
  for (const { key, value } of limits) checkRange(turn, type, key, value);
  checkOrder(changes.lowLimit ?? before.lowLimit, changes.highLimit ?? before.highLimit);
  const writer = limits.length > 0 ? await alarms.limitWriter(turn, type) : undefined;
  return {
    rounded: Object.fromEntries(limits.map(({ key, value }) => [key, writer?.round(value)])),
    async write() {
      for (const { key, value } of limits) if (writer?.round(value) !== before[key]) await writer?.write(key, value);
    },
  };
}

/** Limits go first, so that alarms never start on the old ones; but alarms that are to end do so before the limits move. */
export async function configureAlarm(handle: Handle, payload: unknown): Promise<Got<Alarm>> {
  const changes = parseChanges(payload);
  return handle.do("write", "alarms", async (alarms, turn) => {
    await turn.verify();
    const before = await alarms.read(turn);
    const mode = changes.mode ?? before.mode;
    const onlyEnding = mode === "off" && LIMIT_KEYS.every((key) => changes[key] === undefined);
    const limits = onlyEnding ? undefined : await planLimits(turn, changes, before);
    if (mode === "off" && mode !== before.mode) await alarms.setMode(turn, mode);
    await limits?.write();
    if (mode !== "off" && mode !== before.mode) await alarms.setMode(turn, mode);
    const after = await alarms.read(turn);
    const lost = Object.entries({ ...limits?.rounded, mode }).find(([key, value]) => after[key as keyof Alarm] !== value);
    if (lost) throw notKeptError(turn, lost[0]);
    return after;
  });
}
