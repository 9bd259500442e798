import { channelLabel } from "../../catalog/labels";
import { has } from "../../catalog/lookup";
import type { DigitalSpec, Model } from "../../catalog/types";
import { DconError, hasCode, tolerate } from "../../errors";
import { hex } from "../../protocol/address";
import { showBits, toMask } from "../../protocol/bits";
import { order, outputWrite, trippedError, type Command } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { Digital } from "../dialect";
import { isTaken, isWhole, notTakenError, offsFirst, onlyChannel } from "../outputs";
import type { DigitalState, Wanted } from "../readings";
import type { DialectTurn } from "../turn";
import { READ_ALARM_STATE, readStateCommand } from "./digital-state";
import { READ_TRIP_STATUS } from "./watchdog";

function writeOne(model: Model, channel: number, on: boolean): Command<true> {
  const label = channelLabel(model, "outputs", channel);
  return outputWrite(`#${channel < 8 ? "1" : "B"}${channel % 8}0${Number(on)}`, on ? t`switch ${label} on` : t`switch ${label} off`);
}

/**
 * One command that sets all outputs. Undefined where each byte needs its own command, as the ons of one byte would then come before the
 * offs of the other.
 */
function writeAll(spec: DigitalSpec, outputs: boolean[]): Command<true> | undefined {
  const mask = toMask(outputs);
  const what = t`set the outputs to ${showBits(outputs)}`;
  if (spec.commands === "at") return outputWrite(`@${hex(mask, spec.outputs <= 4 ? 1 : spec.outputs <= 8 ? 2 : 4)}`, what);
  return spec.outputs <= 8 ? outputWrite(`#00${hex(mask)}`, what) : undefined;
}

/**
 * Reads the outputs back after a write whose reply proves nothing, and throws if they differ. The error is a watchdog trip if there is
 * one, else the write's own `refusal` if it had one.
 */
async function confirm(turn: DialectTurn, wanted: Wanted<boolean>, read: Command<DigitalState>, refusal?: DconError): Promise<void> {
  const { outputs } = await turn.dcon(read);
  if (isTaken(wanted, outputs)) return;
  const status = has(turn.model, "watchdog") ? await turn.dcon(READ_TRIP_STATUS) : undefined;
  if (status?.tripped) throw trippedError(turn.station.address);
  throw refusal ?? notTakenError(turn, outputs);
}

function readBack(spec: DigitalSpec, wanted: Wanted<boolean>): Command<boolean> {
  const { parse, ...command } = readStateCommand(spec);
  return {
    ...command,
    describe: (taken) => (taken ? t`the outputs are as written` : t`the outputs are not as written`),
    parse(reply, address) {
      const state = parse(reply, address);
      return state === undefined || state instanceof DconError ? state : isTaken(wanted, state.outputs);
    },
  };
}

// The bus remembers an unanswered command even through a deploy. Commands are therefore built in functions that cannot see the turn,
// since a closure over it would keep the old bus in memory.
function withReadBacks(command: Command<true>, spec: DigitalSpec, wanted: Wanted<boolean>): Command<true> {
  return { ...command, readBacks: () => [spec, { ...spec, commands: "plain" } as const].map((each) => readBack(each, wanted)) };
}

function orTripped(command: Command<true>): Command<true> {
  const parse: Command<true>["parse"] = (reply, address) => (reply === "!" ? trippedError(address) : command.parse(reply, address));
  return { ...command, parse, bareReply: "sometimes" };
}

async function writeOutputs(spec: DigitalSpec, turn: DialectTurn, wanted: Wanted<boolean>, done: (channel: number) => void): Promise<void> {
  const send = async (command: Command<true>, part: Wanted<boolean>): Promise<void> => {
    await turn.dcon(withReadBacks(command, spec, part));
    if (turn.otherWriterHeard) await confirm(turn, part, readStateCommand(spec));
    for (const [channel] of offsFirst(part)) done(channel);
  };
  const all = isWhole(wanted) && writeAll(spec, wanted);
  if (all) return send(all, wanted);
  for (const [channel, on] of offsFirst(wanted)) await send(writeOne(turn.model, channel, on), onlyChannel(wanted, channel));
}

/** The 7011 sets both outputs at once, and how it answers when tripped is not documented, so only reading back tells. */
async function writeAlarmOutputs(turn: DialectTurn, wanted: Wanted<boolean>, done: (channel: number) => void): Promise<void> {
  const whyRefused = t`Its alarms drive the outputs: set the alarm mode to off first`;
  const before = await turn.dcon(READ_ALARM_STATE);
  if (before.mode !== "off") throw new DconError("REJECTED", t`${turn.subject} takes no writes now. ${whyRefused}`);
  const outputs = before.outputs.map((on, channel) => wanted[channel] ?? on);
  const command = order(`@DO${hex(toMask(outputs))}`, t`set the outputs to ${showBits(outputs)}`, { whyRefused });
  const refusal = await turn.dcon(orTripped(command)).then(
    () => undefined,
    (error: unknown) => (hasCode(error, "REJECTED") ? error : tolerate("TIMEOUT", "BAD_REPLY")(error)),
  );
  await confirm(turn, outputs, READ_ALARM_STATE, refusal);
  for (const [channel] of offsFirst(wanted)) done(channel);
}

function readingWith(read: Command<DigitalState>): Omit<Digital, "write"> {
  return { read: (turn) => turn.dcon(read), readOutputs: async (turn) => (await turn.dcon(read)).outputs };
}

export function dconDigital(spec: DigitalSpec): Digital {
  return { ...readingWith(readStateCommand(spec)), write: (...what) => writeOutputs(spec, ...what) };
}

export const ALARM_DIGITAL: Digital = { ...readingWith(READ_ALARM_STATE), write: writeAlarmOutputs };
