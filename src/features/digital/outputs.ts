import { channelLabel } from "../../catalog/labels";
import { has } from "../../catalog/lookup";
import type { DigitalSpec, Model } from "../../catalog/types";
import { DconError, hasCode, tolerate } from "../../errors";
import { hex } from "../../protocol/address";
import { showBits, toMask } from "../../protocol/bits";
import { order, outputWrite, trippedError, type Command } from "../../protocol/dcon-request";
import { readBits, writeCoil, writeCoils } from "../../protocol/modbus-request";
import { t } from "../../text";
import type { ModuleTurn } from "../../modules/turn";
import { READ_TRIP_STATUS } from "../watchdog/commands";
import { readState } from "./read";
import { COILS, digitalSpec, READ_ALARM_STATE, readStateCommand } from "./state";
import type { Wanted } from "./wanted";

/** Told of each channel once the module has acknowledged its write. */
type Done = (channel: number) => void;

export async function readOutputs(turn: ModuleTurn): Promise<boolean[]> {
  const spec = digitalSpec(turn);
  return spec.commands === "coils" ? turn.modbus(readBits(1, COILS.outputs, spec.outputs)) : (await readState(turn)).outputs;
}

/** Offs before ons: of two outputs that must never be on together, neither is then on too early. */
function named(wanted: Wanted<boolean>): [channel: number, on: boolean][] {
  return [false, true].flatMap((on) => wanted.flatMap((value, channel): [number, boolean][] => (value === on ? [[channel, on]] : [])));
}

const isWhole = (wanted: Wanted<boolean>): wanted is boolean[] => !wanted.includes(null);
const matches = (wanted: Wanted<boolean>, outputs: boolean[]): boolean =>
  wanted.every((on, channel) => on === null || on === outputs[channel]);

function writeOne(model: Model, channel: number, on: boolean): Command<true> {
  const label = channelLabel(model, "outputs", channel);
  return outputWrite(`#${channel < 8 ? "1" : "B"}${channel % 8}0${Number(on)}`, on ? t`switch ${label} on` : t`switch ${label} off`);
}

/** Nothing where that takes a command for each byte, as the ons of one would then come before the offs of the other. */
function writeAll(spec: DigitalSpec, outputs: boolean[]): Command<true> | undefined {
  const mask = toMask(outputs);
  const what = t`set the outputs to ${showBits(outputs)}`;
  if (spec.commands === "at") return outputWrite(`@${hex(mask, spec.outputs <= 4 ? 1 : spec.outputs <= 8 ? 2 : 4)}`, what);
  return spec.outputs <= 8 ? outputWrite(`#00${hex(mask)}`, what) : undefined;
}

/** For a write whose reply proves nothing. A `refusal` is believed only if the outputs bear it out and no trip explains it. */
async function confirm(turn: ModuleTurn, wanted: Wanted<boolean>, refusal?: DconError): Promise<void> {
  const outputs = await readOutputs(turn);
  if (matches(wanted, outputs)) return;
  const status = has(turn.model, "watchdog") ? await turn.dcon(READ_TRIP_STATUS) : undefined;
  if (status?.tripped) throw trippedError(turn.module.station.address);
  const advice = t`Check whether something else controls them`;
  if (refusal) throw refusal;
  throw new DconError("BAD_REPLY", t`${turn.subject} did not take the write: its outputs read ${showBits(outputs)}. ${advice}`);
}

function readBack(spec: DigitalSpec, wanted: Wanted<boolean>): Command<boolean> {
  const { parse, ...command } = readStateCommand(spec);
  return {
    ...command,
    describe: (taken) => (taken ? t`the outputs are as written` : t`the outputs are not as written`),
    parse(reply, address) {
      const state = parse(reply, address);
      return state === undefined || state instanceof DconError ? state : matches(wanted, state.outputs);
    },
  };
}

async function writeDcon(turn: ModuleTurn, wanted: Wanted<boolean>, done: Done): Promise<void> {
  const spec = digitalSpec(turn);
  const send = async (command: Command<true>, part: Wanted<boolean>): Promise<void> => {
    await turn.dcon({
      ...command,
      readBacks: () => [spec, { ...spec, commands: "plain" } as const].map((each) => readBack(each, part)),
    });
    // Where a module in remote mode sends writes too, the `>` that we heard may have been meant for it.
    if (turn.module.bus.otherWriterHeard) await confirm(turn, part);
    for (const [channel] of named(part)) done(channel);
  };
  const all = isWhole(wanted) && writeAll(spec, wanted);
  if (all) return send(all, wanted);
  for (const [channel, on] of named(wanted)) {
    await send(
      writeOne(turn.model, channel, on),
      wanted.map((_, each) => (each === channel ? on : null)),
    );
  }
}

/** The 7011 sets both outputs at once, and how it answers when tripped is not documented, so only reading back tells. */
async function writeAlarmOutputs(turn: ModuleTurn, wanted: Wanted<boolean>, done: Done): Promise<void> {
  const whyRefused = t`Its alarms drive the outputs: set the alarm mode to off first`;
  const before = await turn.dcon(READ_ALARM_STATE);
  if (before.mode !== "off") throw new DconError("REJECTED", t`${turn.subject} takes no writes now. ${whyRefused}`);
  const outputs = before.outputs.map((on, channel) => wanted[channel] ?? on);
  const command = order(`@DO${hex(toMask(outputs))}`, t`set the outputs to ${showBits(outputs)}`, { whyRefused });
  const parse: Command<true>["parse"] = (reply, address) => (reply === "!" ? trippedError(address) : command.parse(reply, address));
  const refusal = await turn.dcon({ ...command, parse, bareReply: "sometimes" }).then(
    () => undefined,
    (error: unknown) => (hasCode(error, "REJECTED") ? error : tolerate("TIMEOUT", "BAD_REPLY")(error)),
  );
  await confirm(turn, outputs, refusal);
  for (const [channel] of named(wanted)) done(channel);
}

async function writeOutputCoils(turn: ModuleTurn, wanted: Wanted<boolean>, done: Done): Promise<void> {
  if (isWhole(wanted)) await turn.modbus(writeCoils(COILS.outputs, wanted));
  for (const [channel, on] of named(wanted)) {
    if (!isWhole(wanted)) await turn.modbus(writeCoil(COILS.outputs + channel, on));
    done(channel);
  }
}

const WRITERS = { at: writeDcon, plain: writeDcon, alarm: writeAlarmOutputs, coils: writeOutputCoils } as const;

/** Uses the shortest command that leaves the outputs which are not named untouched. */
export async function setOutputs(turn: ModuleTurn, wanted: Wanted<boolean>, done: Done): Promise<void> {
  if (named(wanted).length > 0) await WRITERS[digitalSpec(turn).commands](turn, wanted, done);
}
