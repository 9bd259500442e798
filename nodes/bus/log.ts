import type { Bus } from "../../src/bus/bus";
import { offlineError } from "../../src/bus/failures";
import { channelLabel } from "../../src/catalog/labels";
import type { OwedSwitchOff } from "../../src/modules/digital/pulses";
import { showStation } from "../../src/protocol/address";
import { t, type Text } from "../../src/text";
import type { BusNode } from "../common/host";

/** One line going down and one coming back, however many requests fail in between. */
export function logChanges(node: BusNode, bus: Bus): void {
  const log = (good: boolean, text: Text): void =>
    good ? node.log(text.render(node.translations)) : node.warn(text.render(node.translations));
  let down = false;
  bus.on("link", (state) => {
    if (state.kind === "down") log(false, state.error.text);
    if (state.kind === "up" && down) log(true, t`Connected to ${bus.transport.name}`);
    if (state.kind !== "connecting") down = state.kind === "down";
  });
  bus.on("module", (station, state, previous) => {
    if (state === "offline") log(false, offlineError(station).text);
    else if (previous === "offline") log(true, t`${showStation(station)} is back`);
  });
  bus.on("overload", (overloaded) => {
    const advice = t`The bus is overloaded: polls ask for more than the line carries, and are slowed down. Raise their intervals or the baud rate`;
    log(!overloaded, overloaded ? advice : t`The bus is no longer overloaded`);
  });
}

/** The bus has stopped, and there may be no other on this line to end these pulses. */
export function logOwed(node: BusNode, switchOffs: readonly OwedSwitchOff[], line: string): void {
  for (const { station, model, channel } of switchOffs) {
    const output = t`${showStation(station)} may still have ${channelLabel(model, "outputs", channel)} on from a pulse`;
    node.warn(t`${output}. It is switched off only if this bus is redeployed on ${line}`.render(node.translations));
  }
}
