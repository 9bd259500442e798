// What writing digital outputs has in common in every dialect.
import { DconError } from "../errors";
import { showBits } from "../protocol/bits";
import { t } from "../text";
import type { Wanted } from "./readings";
import type { DialectTurn } from "./turn";

export const isWhole = (wanted: Wanted<boolean>): wanted is boolean[] => !wanted.includes(null);

export const onlyChannel = (wanted: Wanted<boolean>, channel: number): Wanted<boolean> =>
  wanted.map((on, each) => (each === channel ? on : null));

/** Orders the offs before the ons, so that two outputs that must never be on together do not overlap during a changeover. */
export function offsFirst(wanted: Wanted<boolean>): [channel: number, on: boolean][] {
  return [false, true].flatMap((on) => wanted.flatMap((value, channel): [number, boolean][] => (value === on ? [[channel, on]] : [])));
}

export const isTaken = (wanted: Wanted<boolean>, outputs: readonly boolean[]): boolean =>
  wanted.every((on, channel) => on === null || on === outputs[channel]);

export function notTakenError({ subject }: DialectTurn, outputs: readonly boolean[]): DconError {
  const advice = t`Check whether something else controls them`;
  return new DconError("BAD_REPLY", t`${subject} did not take the write: its outputs read ${showBits(outputs)}. ${advice}`);
}
