import { translate } from "../../nodes/common/editor";
import { parsed, readByRule } from "../../nodes/common/editor/draft";
import type { Rule } from "../../nodes/common/fields/rule";
import { FROM, SCANNED_PROTOCOLS, TIMEOUT, TO } from "../../nodes/scan/fields";
import { box, checkbox, row, say, span, textInput, ticked } from "./ui";

interface OptionsForm {
  readonly element: JQuery;
  /** What it throws is a sentence for the user. */
  read(): object;
  offerDcon(offered: boolean): void;
}

const refusal = (key: string, reason: string): Error =>
  new Error(translate("reason.ofField", { label: translate(`label.${key}`), reason }));

/** By the rule of the scan node's dialog, and in its words. */
function checked<T>(rule: Rule<T>, value: unknown): T {
  const result = parsed(() => readByRule(rule, value));
  if (result !== undefined) return result;
  const [reason, values] = rule.reason(value);
  throw refusal(rule.key, translate(`reason.${reason}`, values));
}

export function optionsForm(): OptionsForm {
  const [from, to] = [textInput(translate("label.from"), "0"), textInput(translate("label.to"), "255")];
  const timeout = textInput(translate("label.timeout"), "50");
  const [dcon, modbus, deep] = [checkbox(true), checkbox(true), checkbox()];
  const withDcon = [
    row(translate("label.protocols"), box("dcon-ticks").append(ticked(dcon, "DCON"), ticked(modbus, "Modbus"))),
    row(translate("label.deep"), ticked(deep, translate("check.deep"))),
  ];
  let modbusOnly = false;
  const offerDcon = (offered: boolean): void => {
    modbusOnly = !offered;
    for (const each of withDcon) each.css("display", offered ? "" : "none");
  };
  const element = box("dcon-options").append(
    row(translate("label.address"), box("dcon-inline").append(from, span("", "–"), to)),
    row(translate("label.timeout"), box("dcon-inline").append(timeout, span("dcon-hint", say("scan.perAddress")))),
    withDcon,
  );
  const read = (): object => {
    const chosen = Object.entries({ dcon, modbus }).flatMap(([protocol, tick]) => (tick.is(":checked") ? [protocol] : []));
    const options = {
      from: checked(FROM, from.val()),
      to: checked(TO, to.val()),
      timeout: checked(TIMEOUT, timeout.val()),
      protocols: checked(SCANNED_PROTOCOLS, modbusOnly ? ["modbus"] : chosen),
      deep: deep.is(":checked"),
    };
    if (options.from > options.to) throw refusal(TO.key, translate("reason.beforeFrom"));
    return options;
  };
  return { element, read, offerDcon };
}
