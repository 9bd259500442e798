import { hex } from "../../protocol/address";
import { DRIFT_PERIOD_MS } from "../device/drift";
import { engineering } from "./analog-format";
import type { AnalogInputs } from "./analog-inputs";
import { countDigits } from "./digital";
import { fromHex, type Command, type DconModule } from "./module";

const MODE = { off: 0, momentary: 1, latched: 2 };
const LOW_ALARM = 1;
const HIGH_ALARM = 2;
const SAMPLE_EVERY_MS = 100;

/** The alarms of a 7011 or 7012, which take over its two outputs while they are on. */
class Alarm {
  mode = MODE.off;
  /** The limits as they were sent. A change of range does not convert them. */
  readonly limits: { LO: string; HI: string };
  private raised = 0;
  private checkedMs = 0;

  constructor(
    private readonly module: DconModule,
    private readonly inputs: AnalogInputs,
  ) {
    const { range } = inputs.channels[0].type;
    this.limits = { LO: engineering(range.low, range), HI: engineering(range.high, range) };
    module.hooks.preset.push(({ type }) => {
      const preset = inputs.findType(type ?? "")?.range ?? range;
      Object.assign(this.limits, { LO: engineering(preset.low, preset), HI: engineering(preset.high, preset) });
    });
    module.hooks.refresh.push(() => this.check());
    module.hooks.powerUp.push(() => this.clear());
  }

  setMode(mode: number): string {
    this.clear();
    return this.module.store(() => (this.mode = mode));
  }

  /** A limit must have its point where the range's own readings have it. */
  setLimit(which: "LO" | "HI", limit: string): string {
    const shapeOf = (text: string): string => text.slice(1).replace(/\d/g, "0");
    if (shapeOf(limit) !== shapeOf(engineering(0, this.inputs.channels[0].type.range))) return this.module.refusal();
    return this.module.store(() => (this.limits[which] = limit));
  }

  clear(): void {
    this.raised = 0;
    this.checkedMs = this.module.site.agenda.now();
  }

  private check(): void {
    if (this.mode === MODE.off) return;
    const nowMs = this.module.site.agenda.now();
    if (this.mode === MODE.momentary) this.clear();
    // A latched alarm must catch what happened since the last check. The drift repeats itself, so one period of it is enough.
    const sinceMs = Math.max(this.checkedMs, nowMs - DRIFT_PERIOD_MS);
    for (let atMs = sinceMs + SAMPLE_EVERY_MS; atMs < nowMs; atMs += SAMPLE_EVERY_MS) this.sample(atMs);
    this.sample(nowMs);
    this.checkedMs = nowMs;
    if (!this.module.stored.tripped) this.module.drive(this.raised);
  }

  private sample(atMs: number): void {
    if (this.inputs.dataFormat !== "engineering") return;
    const value = this.inputs.signal(this.inputs.channels[0], atMs);
    if (value < Number(this.limits.LO)) this.raised |= LOW_ALARM;
    if (value > Number(this.limits.HI)) this.raised |= HIGH_ALARM;
  }
}

/** The digital side of a 7011 or 7012: input, event counter, outputs and alarms. */
export function alarmCommands(module: DconModule, inputs: AnalogInputs): Command[] {
  const { digitalIn, stored } = module;
  const alarm = new Alarm(module, inputs);
  const fits = (digits: string): boolean => fromHex(digits) >> module.outputCount === 0;
  const write = (digits: string): string => {
    if (alarm.mode !== MODE.off || !fits(digits)) return module.refusal();
    // The reply of a tripped 7011 is not documented. This is the worst case for a host: it looks like success.
    return stored.tripped ? module.ok() : module.obey(() => module.drive(fromHex(digits)));
  };
  const storeValues = (powerOn: string, safe: string): string => {
    if (!fits(powerOn) || !fits(safe)) return module.refusal();
    return module.store(() => Object.assign(stored, { powerOnMask: fromHex(powerOn), safeMask: fromHex(safe) }));
  };
  return [
    [/^@DI$/, () => module.ok(`${alarm.mode}${hex(module.outputMask)}${hex(digitalIn.mask)}`)],
    [/^@DO([0-9A-F]{2})$/, write],
    ...module.given(
      "alarm",
      [/^@EA([ML])$/, (kind) => alarm.setMode(kind === "M" ? MODE.momentary : MODE.latched)],
      [/^@DA$/, () => alarm.setMode(MODE.off)],
      [/^@CA$/, () => module.obey(() => alarm.clear())],
      [/^@HI([+-][\d.]+)$/, (limit) => alarm.setLimit("HI", limit)],
      [/^@LO([+-][\d.]+)$/, (limit) => alarm.setLimit("LO", limit)],
      [/^@RH$/, () => module.ok(alarm.limits.HI)],
      [/^@RL$/, () => module.ok(alarm.limits.LO)],
    ),
    ...module.given(
      "event-counter",
      [/^@RE$/, () => module.ok(countDigits(digitalIn.counts[0] ?? 0))],
      [/^@CE$/, () => module.obey(() => digitalIn.counts.fill(0))],
    ),
    ...module.given(
      "watchdog",
      [/^~4$/, () => module.ok(hex(stored.powerOnMask) + hex(stored.safeMask))],
      [/^~5([0-9A-F]{2})([0-9A-F]{2})$/, storeValues],
    ),
  ];
}
