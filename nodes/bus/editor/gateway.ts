// The host and port fields of a bus.
import { MODBUS_TCP_PORT } from "../../../src/protocol/medium";
import { textBox } from "../../common/editor/controls/basic";
import type { Draft } from "../../common/editor/draft";
import type { Condition, Control } from "../../common/editor/spec";

export const USUAL_GATEWAY_PORT = 4001;

export const onSerialLine: Condition = (draft) => !draft.is("transport", "modbus-tcp");
const usualPort = (draft: Draft): string => String(onSerialLine(draft) ? USUAL_GATEWAY_PORT : MODBUS_TCP_PORT);

/** A port that is the usual one for the transport follows when the user chooses another. */
export const portBox: Control = (element, saved, context) => {
  let usual: string | undefined;
  $("#node-config-input-transport").on("change", () => {
    const next = usualPort(context.draft());
    if (element.val() === usual) element.val(next);
    usual = next;
  });
  return {
    ...textBox(element, saved, context),
    update: (draft) => element.attr("placeholder", onSerialLine(draft) ? "" : usualPort(draft)),
  };
};

/** An address as a gateway's own page gives it, `192.168.1.20:4001`, fills both fields. */
export const hostBox: Control = (element, saved, context) => {
  element.on("blur", () => {
    const [, host, port] = /^\s*([\w.-]+):(\d+)\s*$/.exec(String(element.val())) ?? [];
    if (!host || !port) return;
    element.val(host);
    $("#node-config-input-port").val(port).trigger("change");
  });
  return textBox(element, saved, context);
};
