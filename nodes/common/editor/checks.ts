import { isMsg, type Rule } from "../fields/rule";
import { isEnv, readByRule, ruleIn, type Draft } from "./draft";
import { translate } from "./red";
import type { Check, FieldSpec } from "./spec";

export function unless(fine: boolean, reason: string, values?: Record<string, string | number>): string | undefined {
  return fine ? undefined : translate(`reason.${reason}`, values);
}

/** The first reason that the checks give. An environment variable has no value until the flow runs, so it passes. */
export function firstReason(value: unknown, draft: Draft, ...checks: Check[]): string | undefined {
  return isEnv(value) ? undefined : checks.map((check) => check(value, draft)).find(Boolean);
}

export function all(...checks: Check[]): Check {
  return (value, draft) => firstReason(value, draft, ...checks);
}

function holdsVariable(value: unknown): boolean {
  return typeof value === "object" && value !== null ? Object.values(value).some(holdsVariable) : isEnv(value);
}

/** Refuses what the deploy refuses by this rule. A list with a variable in it passes. */
export function obeys(rule: Rule): Check {
  return (value) => {
    if (rule.takesMsg && isMsg(value)) return undefined;
    try {
      return void readByRule(rule, value);
    } catch {
      return holdsVariable(value) ? undefined : unless(false, ...rule.reason(value));
    }
  };
}

export function unlessMsg(check: Check): Check {
  return (value, draft) => (isMsg(value) ? undefined : check(value, draft));
}

export function reasonAgainst(field: string, { rule, check, applies, ifHidden }: FieldSpec, draft: Draft): string | undefined {
  const further = applies?.(draft) === false ? ifHidden : check;
  if (further === "ignored") return undefined;
  const byRule = obeys(ruleIn(draft, rule));
  return firstReason(draft.get(field), draft, ...(further ? [further, byRule] : [byRule]));
}
