// While a module's alarms are on, they drive its outputs, so a half-made change of the limits could switch one. A change is therefore
// checked whole, written in a safe order, and read back. To turn latched alarms on with a new high limit:
//
//   @01RH          !01+2.0000   the present state and limits are read first; only what differs is written
//   @01HI+1.5000   !01          the limit goes before the mode, so that alarms never start on the old one
//   @01EAL         !01
//   @01RH          !01+1.5000   all is read back, and a value that was not kept is an error
import { byVendor } from "../../catalog/lookup";
import { rangeOf, showType } from "../../catalog/ranges";
import { candidateRanges } from "../../dialects/ranges";
import { ALARM_MODES, type Alarm, type AlarmLimit } from "../../dialects/readings";
import { notKeptError } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Got, Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { t } from "../../text";
import { input, isRecord, parseChoice, parseQuantity, parseRecord, refuse, type Field } from "../../values";
import { ModuleEvents } from "../module-events";

type AlarmChanges = Partial<Pick<Alarm, "mode" | AlarmLimit>>;

/** What is to change, and where each value came from. */
export interface AlarmRequest extends AlarmChanges {
  fieldOf(key: AlarmLimit): Field;
}

const LIMIT_KEYS = ["lowLimit", "highLimit"] as const;
const KEYS = ["mode", ...LIMIT_KEYS] as const;

function tell(turn: ModuleTurn, alarm: Alarm): Alarm {
  turn.module.part(ModuleEvents).tell({ kind: "alarm", alarm });
  return alarm;
}

/** Reads the alarm with its limits. The cached limits are dropped, so that no later poll gives older ones than these. */
async function readAfresh(turn: ModuleTurn): Promise<Alarm> {
  const alarms = turn.use("alarms");
  turn.forget(alarms.readLimits);
  return tell(turn, await alarms.read(turn));
}

async function readState(turn: ModuleTurn): Promise<Alarm> {
  const alarms = turn.use("alarms");
  return tell(turn, await alarms.read(turn, await turn.remembered(alarms.readLimits)));
}

/** Limits seldom change, so a poll takes them from the cache while that is fresh. Any other read asks the module. */
export function readAlarm(handle: Handle): Promise<Got<Alarm>> {
  const polled = handle.caller.urgency === "poll";
  return handle.read({ key: polled ? "alarm state" : "alarm", needs: "alarms", work: polled ? readState : readAfresh });
}

export function clearAlarm(handle: Handle): Promise<Got<Alarm>> {
  return handle.do("write", "alarms", (alarms, turn) => alarms.clear(turn).then(() => readAfresh(turn)));
}

const inPayload = (key: string): Field => input(`msg.payload.${key}`);

function parsePayload(payload: unknown): AlarmRequest {
  const raw = parseRecord(payload, input("msg.payload"), KEYS);
  const limit = (key: AlarmLimit): number | undefined => (key in raw ? parseQuantity(raw[key], inPayload(key)) : undefined);
  const mode = "mode" in raw ? parseChoice(raw.mode, inPayload("mode"), ALARM_MODES) : undefined;
  return { mode, lowLimit: limit("lowLimit"), highLimit: limit("highLimit"), fieldOf: inPayload };
}

/** A payload may fill in what the node's fields leave blank, but not contradict them. A payload with none of the keys is only a trigger. */
function withPayload(saved: AlarmRequest, payload: unknown): AlarmRequest {
  if (!isRecord(payload) || !KEYS.some((key) => key in payload)) return saved;
  const given = parsePayload(payload);
  for (const key of KEYS) {
    const [own, other] = [saved[key], given[key]];
    if (own !== undefined && other !== undefined && own !== other)
      throw refuse(inPayload(key), other, t`left out, since the node has it set to ${own}`);
  }
  return {
    mode: saved.mode ?? given.mode,
    lowLimit: saved.lowLimit ?? given.lowLimit,
    highLimit: saved.highLimit ?? given.highLimit,
    fieldOf: (key) => (saved[key] === undefined && given[key] !== undefined ? given : saved).fieldOf(key),
  };
}

/** Throws if the low limit would be above the high one. A limit that the request leaves out keeps its value from `before`. */
export function checkOrder(request: AlarmRequest, before = { lowLimit: -Infinity, highLimit: Infinity }): void {
  const { lowLimit: low = before.lowLimit, highLimit: high = before.highLimit } = request;
  const blame = LIMIT_KEYS.some((key) => request.fieldOf(key).blame === "BAD_INPUT") ? "BAD_INPUT" : "BAD_CONFIG";
  if (low > high) throw new DconError(blame, t`The low limit (${low}) would be above the high limit (${high}). Give both limits`);
}

function checkRange({ module, model, subject }: ModuleTurn, type: string, field: Field, value: number): void {
  const ranges = candidateRanges(module, model, type);
  const [low, high] = [Math.min(...ranges.map((range) => range.low)), Math.max(...ranges.map((range) => range.high))];
  if (value < low || value > high) throw refuse(field, value, t`a number from ${low} to ${high} (${showType(model, type)})`);
  byVendor(model, subject, t`whether ${value} is within type ${showType(model, type)}`, (vendor) => {
    const range = rangeOf(model, type, vendor);
    return range !== undefined && value >= range.low && value <= range.high;
  });
}

/** Checks the limits, and gives them as the module will hold them. Nothing is changed until `write`. */
async function planLimits(
  turn: ModuleTurn,
  changes: AlarmRequest,
  before: Alarm,
): Promise<{ rounded: AlarmChanges; write(): Promise<void> }> {
  const alarms = turn.use("alarms");
  const type = await alarms.readType(turn);
  const limits = LIMIT_KEYS.flatMap((key) => (changes[key] === undefined ? [] : [{ key, value: changes[key] }]));
  for (const { key, value } of limits) checkRange(turn, type, changes.fieldOf(key), value);
  checkOrder(changes, before);
  const writer = limits.length > 0 ? await alarms.limitWriter(turn, type) : undefined;
  return {
    rounded: Object.fromEntries(limits.map(({ key, value }) => [key, writer?.round(value)])),
    async write() {
      for (const { key, value } of limits) if (writer?.round(value) !== before[key]) await writer?.write(key, value);
    },
  };
}

/** Limits go first, so that alarms never start on the old ones; but alarms that are to end do so before the limits move. */
export async function configureAlarm(handle: Handle, payload: unknown, saved?: AlarmRequest): Promise<Got<Alarm>> {
  const changes = saved ? withPayload(saved, payload) : parsePayload(payload);
  checkOrder(changes);
  return handle.do("write", "alarms", async (alarms, turn) => {
    await turn.verify();
    const before = await readAfresh(turn);
    const mode = changes.mode ?? before.mode;
    const onlyEnding = mode === "off" && LIMIT_KEYS.every((key) => changes[key] === undefined);
    const limits = onlyEnding ? undefined : await planLimits(turn, changes, before);
    if (mode === "off" && mode !== before.mode) await alarms.setMode(turn, mode);
    await limits?.write();
    if (mode !== "off" && mode !== before.mode) await alarms.setMode(turn, mode);
    const after = await readAfresh(turn);
    const lost = Object.entries({ ...limits?.rounded, mode }).find(([key, value]) => after[key as keyof Alarm] !== value);
    if (lost) throw notKeptError(turn, lost[0]);
    return after;
  });
}
