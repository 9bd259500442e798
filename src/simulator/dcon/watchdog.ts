import type { Timer } from "../../clock";
import { hex } from "../../protocol/address";
import { fromHex, type Command, type DconModule } from "./module";

const TRIPPED_BIT = 0x04;
const ARMED_BIT = 0x80;
const TENTH_MS = 100;

/** The host watchdog. Only `~**` feeds it. Its setting and its trip are in the EEPROM, so both outlast a power cycle. */
export function watchdogCommands(module: DconModule, onTrip: () => void): Command[] {
  const { stored } = module;
  let armed = false;
  let tenths = 0xff;
  let countdown: Timer | undefined;

  const trip = (): void => {
    module.refresh();
    armed = false;
    stored.tripped = true;
    module.drive(stored.safeMask);
    onTrip();
  };
  const feed = (): void => {
    countdown?.cancel();
    countdown = armed ? module.site.agenda.after(tenths * TENTH_MS, trip) : undefined;
  };
  const configure = (enable: string, time: string): string => {
    if (Number(enable) > 1 || time === "00") return module.refusal();
    return module.store(() => {
      armed = enable === "1";
      tenths = fromHex(time);
      feed();
    });
  };
  const status = (): number => (stored.tripped ? TRIPPED_BIT : 0) | (armed && module.dialect.armedBit ? ARMED_BIT : 0);

  module.broadcasts.set("~", feed);
  module.hooks.powerUp.push(feed);
  return [
    [/^~0$/, () => module.ok(hex(status()))],
    [/^~1$/, () => module.store(() => (stored.tripped = false))],
    [/^~2$/, () => module.ok(`${module.dialect.showsArmed ? Number(armed) : ""}${hex(tenths)}`)],
    [/^~3(\d)([0-9A-F]{2})$/, configure],
  ];
}
