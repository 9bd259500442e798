// What the dialogs of a bus and of a server share: fields that depend on `transport`, and those of a serial port.
import { BAUD_RATES } from "../../../../src/protocol/line";
import { optional } from "../../fields/rule";
import { adminRequest } from "../admin";
import { comboBox, type Suggestion } from "../controls/combo";
import { isEnv, ruleIn, type DraftRule } from "../draft";
import type { Condition, FieldSpec } from "../spec";

/** A field that the deploy reads only under this condition, and keeps otherwise. */
export const onlyIf = (applies: Condition, spec: FieldSpec): FieldSpec => ({ ...spec, applies, ifHidden: "ignored" });

export const mayUse =
  (...transports: string[]): Condition =>
  (draft) =>
    draft.mayBe("transport", ...transports);

/** While an environment variable picks the transport, the fields of all are shown and none is required. */
export const requiredOnceChosen =
  (rule: DraftRule): DraftRule =>
  (draft) =>
    isEnv(draft.get("transport")) ? optional(ruleIn(draft, rule)) : ruleIn(draft, rule);

async function serialPorts(): Promise<Suggestion[]> {
  const ports = await adminRequest<{ path: string; label: string }[]>("GET", "dcon/ports").catch(() => []);
  return ports.map(({ path, label }) => ({ value: path, label: label.includes(path) ? label : `${path} ${label}` }));
}

export const pathBox = comboBox(serialPorts);

export const baudRates = comboBox(() => BAUD_RATES.map(String).map((rate) => ({ value: rate, label: rate })));
