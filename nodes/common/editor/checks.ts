import { LONGEST_MS } from "../../../src/limits";
import { readAddress } from "../../../src/protocol/address";
import { isBlank } from "../../../src/values";
import { isEnv, toInteger, toNumber, type Draft } from "./draft";
import { translate } from "./red";
import type { Check, FieldSpec } from "./spec";

export function unless(fine: boolean, reason: string, values?: Record<string, string | number>): string | undefined {
  return fine ? undefined : translate(`reason.${reason}`, values);
}

/** The first reason that the checks give. An environment variable has no value until the flow runs, so it passes. */
export function firstReason(value: unknown, draft: Draft, ...checks: Check[]): string | undefined {
  return isEnv(value) ? undefined : checks.map((check) => check(value, draft)).find(Boolean);
}

export function reasonAgainst(field: string, { check, applies }: FieldSpec, draft: Draft): string | undefined {
  return check && applies?.(draft) !== false ? firstReason(draft.get(field), draft, check) : undefined;
}

export function all(...checks: Check[]): Check {
  return (value, draft) => firstReason(value, draft, ...checks);
}

export function orMsg(check: Check): Check {
  return (value, draft) => (String(value).trim() === "msg" ? undefined : check(value, draft));
}

export function orBlank(check: Check): Check {
  return (value, draft) => (isBlank(value) ? undefined : check(value, draft));
}

export function integer(min: number, max: number): Check {
  return (value) => unless(toInteger(value, min, max) !== undefined, "integer", { min, max });
}

export function duration(minMs: number, maxMs = LONGEST_MS): Check {
  return integer(minMs, maxMs);
}

export const anyNumber: Check = (value) => unless(toNumber(value) !== undefined, "number");
export const notBroadcast: Check = (value, { medium }) =>
  unless(!medium?.isBroadcast({ protocol: "modbus", address: readAddress(value) ?? NaN }), "broadcast");
export const anAddress: Check = (value) => unless(readAddress(value) !== undefined, "address");
