import { slownessHint, SHORTEST_USEFUL_MS, type Bus, type LinkState } from "../../src/bus";
import type { Timer } from "../../src/clock";
import { outputLabel, type OwedSwitchOff } from "../../src/features/digital/pulses";
import type { Network } from "../../src/network";
import { showStation, stationKey } from "../../src/protocol/address";
import { listed, t, type Text } from "../../src/text";
import type { BusNode } from "../common/runtime/host";
import { withLargestUsers } from "./largest-users";

type Log = (good: boolean, text: Text) => void;

/** Once connections have ended as soon as they stood, one must last this long to count as the link being back. */
const STEADY_MS = 2000;

/** One line going down and one coming back, however many requests or connections fail in between. */
function logLink(bus: Bus, log: Log): void {
  const name = bus.lineName;
  let previous: LinkState = bus.link;
  let upAt = -Infinity;
  let down = false;
  let flapping = false;
  let toldOfCloses = false;
  let toldOfReplacing = false;
  let steady: Timer | undefined;
  const back = (): void => {
    down = flapping = false;
    log(true, t`Connected to ${name}`);
  };
  bus.on("link", (state) => {
    steady?.cancel();
    if (state.kind === "idle") down = flapping = false;
    if (state.kind === "down") {
      if (!down) log(false, ((previous.kind === "connecting" && previous.after) || state.error).text);
      down = true;
      flapping ||= bus.clock.now() - upAt < SHORTEST_USEFUL_MS && bus.heardAt < upAt;
    }
    if (state.kind === "up") {
      upAt = bus.clock.now();
      if (flapping) steady = bus.clock.after(STEADY_MS, back);
      else if (down) back();
      else if (previous.kind === "connecting" && previous.after && previous.replaced) {
        if (!toldOfReplacing) log(false, previous.after.text);
        toldOfReplacing = true;
      } else if (previous.kind === "connecting" && previous.after && !toldOfCloses) {
        toldOfCloses = true;
        log(true, t`${name} closed the connection, as gateways do with an idle one. It is reopened at once, and this is not logged again`);
      }
    }
    previous = state;
  });
}

/** Once for each module. Its first errors cannot name this cause, as they come before the reply does. */
function logSlowModules(bus: Bus, log: Log): void {
  const told = new Set<number>();
  bus.on("slow", (station) => {
    if (!told.has(stationKey(station))) log(false, t`${showStation(station)} is slow. ${slownessHint(bus.station(station).profile)}`);
    told.add(stationKey(station));
  });
}

function overloadAdvice({ unanswering, load }: Bus): Text {
  if (load.cause === "messages")
    return t`The bus is overloaded: messages come faster than the line carries them, and some fail unsent. Send fewer, or raise the baud rate`;
  if (unanswering.length === 0)
    return t`The bus is overloaded: polls ask for more than the line carries, and are slowed down. Raise their intervals or the baud rate`;
  const modules = listed(unanswering.map(showStation));
  return t`Polls are slowed down, and these do not answer: ${modules}. Check their power and wiring first, and then the intervals`;
}

export function logChanges(node: BusNode, { bus, modules }: Network): void {
  const log: Log = (good, text) => (good ? node.log(text.render(node.translations)) : node.warn(text.render(node.translations)));
  logLink(bus, log);
  logSlowModules(bus, log);
  bus.on("module", (station, state, previous) => {
    if (state === "offline") log(false, bus.offlineError(station).text);
    else if (previous === "offline") log(true, t`${showStation(station)} is back`);
  });
  modules.on("checked", ({ station, guard }) => {
    log(!guard?.mismatch, guard?.mismatch?.text ?? t`${showStation(station)} is as expected again`);
  });
  bus.on("overload", (overloaded) => {
    log(!overloaded, overloaded ? withLargestUsers(overloadAdvice(bus), bus) : t`The bus is no longer overloaded`);
  });
}

/** The bus has stopped, and there may be no other on this line to end these pulses. */
export function logOwed(node: BusNode, switchOffs: readonly OwedSwitchOff[], line: string): void {
  for (const owed of switchOffs) {
    const [who, what] = [showStation(owed.station), outputLabel(owed)];
    const text = owed.value
      ? t`${who} may not have the rest value of ${what}. That is written only if this bus is redeployed on ${line}`
      : t`${who} may still have ${what} on from a pulse. It is switched off only if this bus is redeployed on ${line}`;
    node.warn(text.render(node.translations));
  }
}
