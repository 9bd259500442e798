import { has } from "../../catalog/lookup";
import type { Timer } from "../../clock";
import { hex } from "../../protocol/address";
import { stateDigits } from "./digital";
import { fromHex, type Command, type DconModule } from "./module";

const MODE = { normal: 1, remoteAll: 2, remoteSingle: 3, report: 4 };
const MODE_NAMED = { normal: MODE.normal, "remote-all": MODE.remoteAll, "remote-single": MODE.remoteSingle, report: MODE.report };
const INTERVAL_UNIT_MS = 5;
const ALL_CHANNELS = -1;

/** What a module sends by itself when an input changes. One without the R4060's remote commands always reports. */
export function reportCommands(module: DconModule): Command[] {
  const { digitalIn } = module;
  const { agenda } = module.site;
  const settings = { mode: has(module.model, "remote") ? MODE.normal : MODE.report, repeats: 1, target: "02", interval: 1 };
  /** The timers of pending repeats, by channel. A newer report cancels the repeats of the older one, which would undo it. */
  const repeating = new Map<number, Timer>();
  let nextToggle: Timer | undefined;

  const send = (channel: number, text: string, times = settings.repeats): void => {
    repeating.get(channel)?.cancel();
    const nextMs = module.announce(text) + settings.interval * INTERVAL_UNIT_MS;
    const again = (): void => send(channel, text, times - 1);
    if (times > 1) repeating.set(channel, agenda.at(nextMs, again));
  };
  const tell = (changedMask: number): void => {
    if (settings.mode === MODE.report) send(ALL_CHANNELS, module.ok(`${stateDigits(module)}00`));
    if (settings.mode === MODE.remoteAll) send(ALL_CHANNELS, `#${settings.target}00${hex(digitalIn.mask)}`);
    for (let channel = 0; settings.mode === MODE.remoteSingle && channel < digitalIn.count; channel++) {
      if (changedMask & (1 << channel)) send(channel, `#${settings.target}1${channel}0${Number(digitalIn.isHigh(channel))}`);
    }
  };
  /** Sets a timer for the next change of an input, since inputs are otherwise worked out only when they are read. */
  const watchInputs = (): void => {
    nextToggle?.cancel();
    const atMs = digitalIn.nextToggleMs;
    if (settings.mode !== MODE.normal && atMs < Infinity) nextToggle = agenda.at(atMs, () => module.refresh());
  };
  const stopRepeating = (): void => repeating.forEach((timer) => timer.cancel());

  const setMode = (mode: string, repeats: string): string => {
    if (!Object.values(MODE).includes(Number(mode)) || repeats === "0") return module.refusal();
    stopRepeating();
    return `${module.store(() => Object.assign(settings, { mode: Number(mode), repeats: Number(repeats) }))}M`;
  };
  const setTarget = (target: string): string => {
    module.store(() => (settings.target = target));
    return `!${target}`;
  };

  digitalIn.onChange = tell;
  module.hooks.preset.push(({ remoteMode, repeats, remoteTarget, repeatInterval }) => {
    if (remoteMode) settings.mode = MODE_NAMED[remoteMode];
    if (repeats) settings.repeats = repeats;
    if (remoteTarget !== undefined) settings.target = hex(remoteTarget);
    if (repeatInterval) settings.interval = repeatInterval / INTERVAL_UNIT_MS;
  });
  module.hooks.refresh.push(watchInputs);
  module.hooks.powerUp.push(stopRepeating);
  watchInputs();
  return module.given(
    "remote",
    [/^#M$/, () => module.ok(`M${settings.mode}${settings.repeats}`)],
    [/^#M(\d)(\d)$/, setMode],
    [/^#R$/, () => module.ok(`R${settings.target}`)],
    [/^#R([0-9A-F]{2})$/, setTarget],
    [/^#T$/, () => module.ok(`T${hex(settings.interval)}`)],
    [/^#T([0-9A-F]{2})$/, (units) => (units === "00" ? module.refusal() : module.store(() => (settings.interval = fromHex(units))))],
  );
}
