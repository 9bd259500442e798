// A pulse is an on, and later an off that this package must send. If that off is lost, a pump runs on. So from the moment that the
// output may be on, a switch-off is owed, and it is retried until it is acknowledged or a later write to that output replaces it:
//
//   #011001   >          output 0 goes on for 2 s
//   #011000   no reply   2 s later; when the retries fail too, the node is told, and the switch-off stays owed
//   #011000   >          tried again after a pause that grows up to 4 s, or before any write that switches an output on
//
// The rest values of a unit's points are owed in the same way. What is still owed when the bus closes is handed to the line's next bus
// (see network.ts).
import { LAST_WAIT_MS, unsentError, type Owner, type Turn } from "../../bus";
import { channelCount, channelLabel } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import { atMost, type Timer } from "../../clock";
import { dialectOf } from "../../dialects/capabilities";
import { DconError, hasCode, textOf, unreachable } from "../../errors";
import { runUrgently, type Caller } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { ModuleTurn } from "../../modules/turn";
import { showStation, type Station, type Tuning } from "../../protocol/address";
import { isNotNow, isRefusal } from "../../protocol/answers";
import { quote, t, type TextValue } from "../../text";
import type { Switching } from "../../values";
import { noteFailedWrite } from "../failed-writes";
import { ModuleEvents } from "../module-events";
import { placeOfValue, replaces, type CellWrite, type OwedValue } from "./owed-values";
import { Rests } from "./rests";

export interface OwedSwitchOff {
  readonly station: Station;
  /** What the switch-on was sent with, if there was one. The next bus may have other settings for the address. */
  readonly tuning?: Tuning;
  /** Absent for a switch-off at the start, on a module whose model has yet to be detected. */
  readonly model: Model | undefined;
  readonly channel: number;
  /** Present if a point is owed this, and not an output its off. `channel` is then the point's start. */
  readonly value?: OwedValue;
  /** The module has never been confirmed to be of this model, so the switch-off is not sent until it has been. */
  readonly unverified?: boolean;
  /** The switch-on was refused. It may still have happened: an earlier try may have got through, and `>` is one bit from `?`. */
  readonly refused?: boolean;
}

export interface PulseRequest extends Omit<OwedSwitchOff, "station" | "tuning"> {
  readonly lengthMs: number;
  readonly owner?: Owner;
  /** Called with the error when the switch-off first fails, and without one when it is done. */
  readonly report?: (error?: unknown) => void;
}

interface Pulse extends PulseRequest {
  readonly place: number | string;
  readonly release: () => void;
  /** Tells the bus that it need no longer keep the line clear for this switch-off. */
  readonly unexpect: () => void;
  /** Absent once its time is up, so that its switch-off is due. */
  timer?: Timer;
  tries: number;
  refusals: number;
  reported: boolean;
}

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
/** If a module has refused the switch-on and then this many switch-offs, it takes no write to that output, and the pulse is dropped. */
const MOST_REFUSALS = 3;

/**
 * An output's place is its number as the coil node knows it. Pulses are kept by place and not by channel, since two models chosen for
 * one unit may give the same channel number to different coils.
 */
export function placeOf(model: Model | undefined, channel: number): number {
  return ((model && dialectOf(model).digital?.firstOutput?.coil) ?? 0) + channel;
}

export function outputLabel({ model, channel, value }: Pick<OwedSwitchOff, "model" | "channel" | "value">): TextValue {
  if (value) return quote(value.name);
  return model ? channelLabel(model, "outputs", channel) : t`output ${channel}`;
}

/** How a value that `caller` writes bears on a pulse. A toggle stands for "may go on, and replaces no pulse", as a remote on does. */
export function towardsPulse({ isRemote }: Pick<Caller, "isRemote">, value: Switching): Switching {
  return isRemote && value === true ? "toggle" : value;
}

function endTime(pulse: Pulse | undefined): void {
  if (!pulse) return;
  pulse.timer?.cancel();
  pulse.timer = undefined;
  pulse.unexpect();
}

/** Whether the module has answered the write with a refusal. It is then reachable, so its other outputs are still worth a try. */
const wasHeard = (error: unknown): boolean => hasCode(error, "REJECTED", "MODBUS_EXCEPTION", "WATCHDOG_TRIPPED") && !isNotNow(error);

/**
 * The outputs of one module that are owed a switch-off. One job at a time sends all that are due, and is repeated until
 * each is acknowledged or a later write replaces it.
 */
export class Pulses {
  /** By `placeOf` or `placeOfValue`. */
  private readonly owed = new Map<Pulse["place"], Pulse>();
  private attempt: Promise<void> | undefined;
  private retryTimer: Timer | undefined;
  private failures = 0;
  private stopped = false;

  constructor(private readonly module: Module) {
    module.on("back", () => {
      this.failures = 0;
      void this.switchOff();
    });
  }

  get switchOffs(): OwedSwitchOff[] {
    const { station, profile } = this.module;
    return [...this.owed.values()].map(({ model, channel, value, refused, unverified }) => {
      const tuning = unverified ? undefined : { baudRate: profile.baudRate, checksum: profile.checksum };
      return { station, tuning, model, channel, ...(value && { value }), refused, unverified };
    });
  }

  /** The model that the module was taken to be when its pulses began. */
  get model(): Model | undefined {
    return [...this.owed.values()].find(({ model }) => model)?.model;
  }

  get values(): OwedValue[] {
    return [...this.owed.values()].flatMap(({ value }) => value ?? []);
  }

  /** The pulses whose time is up, the least tried first. If a module receives but its replies are lost, each output thus gets its turn. */
  private get due(): Pulse[] {
    return [...this.owed.values()].filter(({ timer }) => !timer).sort((a, b) => a.tries - b.tries);
  }

  start(request: PulseRequest): void {
    const place = request.value ? placeOfValue(request.value) : placeOf(request.model, request.channel);
    if (request.refused && this.owed.has(place)) return;
    const { bus, station } = this.module;
    const lengthMs = request.owner?.closed ? 0 : request.lengthMs;
    const pulse: Pulse = {
      ...request,
      place,
      release: bus.hold(),
      unexpect: bus.expectOff(station, lengthMs),
      tries: 0,
      refusals: 0,
      reported: false,
    };
    this.drop(place);
    this.owed.set(place, pulse);
    pulse.timer = bus.clock.after(lengthMs, () => {
      endTime(pulse);
      void this.switchOff();
    });
  }

  /** Owes a switch-off now, for an output that no pulse has switched on. */
  owe(model: Model, channel: number): void {
    const place = placeOf(model, channel);
    if (!this.owed.has(place)) this.start({ model, channel, lengthMs: 0 });
    endTime(this.owed.get(place));
    void this.switchOff();
  }

  /** Sends the switch-offs that are due, in a turn that the caller already has. */
  sendDue(turn: ModuleTurn): Promise<void> {
    return this.send(this.due, turn);
  }

  /** Owes a switch-off at once, for an output that may have been left on when Node-RED last ended. */
  oweAtStart(request: Pick<PulseRequest, "model" | "channel" | "value" | "owner" | "report">): void {
    this.start({ ...request, lengthMs: 0, unverified: true });
  }

  /** Takes over a switch-off that the line's previous bus still owed, and sends it at once. */
  takeOver(owed: OwedSwitchOff): void {
    if (!owed.unverified && owed.model) this.module.identity.inherit(owed.model);
    this.start({ ...owed, lengthMs: 0 });
  }

  /** The unit has acknowledged this write, or holds its values already. */
  dropValues(write: CellWrite): void {
    for (const { value, place } of this.owed.values()) if (value && replaces(write, value)) this.drop(place);
  }

  /** The output has been written. A remote caller's write replaces what is owed to it only if it has that very value. */
  dropWritten(place: number, on: boolean, { isRemote }: Pick<Caller, "isRemote">): void {
    if (!isRemote || on === Boolean(this.owed.get(place)?.value?.cells[0])) this.drop(place);
  }

  drop(place: Pulse["place"]): void {
    const pulse = this.owed.get(place);
    endTime(pulse);
    pulse?.release();
    this.owed.delete(place);
    if (this.due.length > 0) return;
    this.retryTimer?.cancel();
    this.failures = 0;
  }

  /** Throws if a switch-off is owed. Call it before a change, such as a new address, after which that would not reach the module. */
  requireNone(): void {
    if (this.owed.size === 0) return;
    const module = showStation(this.module.station);
    throw new DconError("BAD_INPUT", t`${module} has a pulse running, whose switch-off would not reach it. Try again when that has ended`);
  }

  /**
   * Sends the switch-offs that are due before a write that may switch something on. It sets these `outputs`, by place, and if it goes
   * to coils or registers, these `cells`. If the module does not answer the switch-offs, this throws, so that the write is not sent.
   */
  async goBefore(within: ModuleTurn | Turn, outputs: ReadonlyMap<Pulse["place"], Switching>, cells?: CellWrite): Promise<void> {
    if (this.owed.size === 0) return;
    const switchesOn = [...outputs.values()].some((value) => value !== false);
    const goesFirst = ({ value, place }: Pulse): boolean =>
      value && cells
        ? cells.cells.some((cell) => cell !== false) && !replaces(cells, value)
        : switchesOn && typeof outputs.get(place) !== "boolean";
    await this.sendFirst(within, this.due.filter(goesFirst));
  }

  /** As `goBefore`, for a request that may do anything. */
  goBeforeAny(turn: Turn): Promise<void> {
    return this.sendFirst(turn, this.due);
  }

  /**
   * Ends the pulses of `owner`, or all pulses, ahead of time. A switch-off that fails stays owed. With an `owner`, this waits only
   * briefly for the result, and not at all for an offline module.
   */
  async finish(owner?: Owner): Promise<void> {
    const pulses = [...this.owed.values()].filter((pulse) => !owner || pulse.owner === owner);
    if (pulses.length === 0) return;
    for (const pulse of pulses) endTime(pulse);
    const { bus } = this.module;
    const attempt = this.switchOff();
    if (!owner) await attempt;
    else if (this.module.health.state !== "offline") await atMost(bus.clock, LAST_WAIT_MS, attempt);
  }

  /** Stops trying. What is owed stays in `switchOffs`. */
  stop(): void {
    this.stopped = true;
    this.retryTimer?.cancel();
    for (const { timer } of this.owed.values()) timer?.cancel();
  }

  private isOwed(pulse: Pulse): boolean {
    return this.owed.get(pulse.place) === pulse;
  }

  private async sendFirst(within: ModuleTurn | Turn, first: readonly Pulse[]): Promise<void> {
    try {
      await this.send(first, within);
    } catch (error) {
      const left = first.find((pulse) => this.isOwed(pulse));
      if (!left || !(unreachable(error) || isNotNow(error))) throw error;
      const label = outputLabel(left);
      const why = left.value
        ? t`the rest value of ${label} has to be written first`
        : t`the pulse on ${label} has to be switched off first`;
      if (!isNotNow(error)) throw unsentError(this.module.station, why);
      throw new DconError("EXPIRED", t`This was not sent: ${why}. ${textOf(error)}`);
    }
  }

  private switchOff(): Promise<void> {
    if (this.stopped || this.due.length === 0) return Promise.resolve();
    this.retryTimer?.cancel();
    return (this.attempt ??= this.tryAll());
  }

  /** Runs urgent jobs until each due switch-off has had a try. If any is still owed then, it sets a timer for the next attempt. */
  private async tryAll(): Promise<void> {
    const { bus } = this.module;
    let failure: unknown;
    let ran: boolean;
    let exchangesBefore: number;
    const work = (turn: Turn): Promise<void> => ((ran = true), this.send(this.due, turn));
    do {
      [failure, ran, exchangesBefore] = [undefined, false, this.module.health.history.exchanges];
      try {
        await runUrgently(this.module, work, () => undefined);
      } catch (error) {
        failure = error;
        for (const pulse of this.due) this.noteFailure(pulse, error);
      }
    } while (ran && (this.due[0]?.tries === 0 || this.isLastChance(failure, exchangesBefore)));
    this.attempt = undefined;
    if (this.stopped || this.due.length === 0) return;
    // While the link is down a try costs nothing, and the switch-off should go as soon as it is back, so the pause does not grow.
    const backOffMs = !ran || hasCode(failure, "NOT_CONNECTED") ? FIRST_RETRY_MS : FIRST_RETRY_MS * ++this.failures;
    this.retryTimer = bus.clock.after(Math.min(backOffMs, LONGEST_RETRY_MS), () => void this.switchOff());
  }

  /**
   * Whether to retry at once because the bus is closing, when there is no later attempt. The bus ends these retries, by its deadline or
   * by finding the module offline. A try that has failed with no frame sent would fail again at once, and so for ever.
   */
  private isLastChance(failure: unknown, exchangesBefore: number): boolean {
    const { bus, health } = this.module;
    const hasSent = health.history.exchanges !== exchangesBefore;
    return bus.isClosing && this.due.length > 0 && unreachable(failure) && hasSent && !health.isSilent;
  }

  /** Sends the switch-offs one by one. As soon as the module fails to answer, it throws and leaves the rest untried. */
  private async send(pulses: readonly Pulse[], within: ModuleTurn | Turn): Promise<void> {
    let turn = within instanceof ModuleTurn ? within : undefined;
    const line = within instanceof ModuleTurn ? within.line : within;
    for (const pulse of pulses) {
      if (!this.isOwed(pulse)) continue;
      pulse.tries++;
      const { value, place } = pulse;
      const model = pulse.model ?? turn?.model ?? this.module.chosen();
      if (!value && (!turn || !model || turn.model.name !== model.name)) turn = await ModuleTurn.open(this.module, line, model, true);
      try {
        if (value) await value.send(this.module, line, this.values);
        else if (turn) await this.sendOff(pulse, turn);
        pulse.report?.();
      } catch (error) {
        // Another kind of module is there, so the output does not exist, and nothing can be owed to it.
        const isAbsent = pulse.unverified && hasCode(error, "BAD_CONFIG");
        if (isAbsent) this.drop(place);
        else if (!wasHeard(error)) throw error;
        this.noteFailure(pulse, error);
      }
    }
  }

  private async sendOff({ model, channel, owner }: Pulse, turn: ModuleTurn): Promise<void> {
    const place = placeOf(model, channel);
    const outputs = channelCount(turn.model, "outputs");
    if (channel >= outputs) throw new DconError("BAD_CONFIG", t`${turn.subject} has no output ${channel}`);
    const wanted = Array.from({ length: outputs }, (_, each) => (each === channel ? false : null));
    if (turn.guard) await turn.verify();
    await turn.use("digital").write(turn, wanted, () => this.drop(place));
    this.module.part(Rests).noteSwitchOff(place, turn.now);
    this.module.part(ModuleEvents).tell({ kind: "written", by: owner, channel, value: false });
  }

  private noteFailure(pulse: Pulse, error: unknown): void {
    if (pulse.refused && isRefusal(error)) {
      if (++pulse.refusals === MOST_REFUSALS) this.drop(pulse.place);
    } else if (!pulse.reported) {
      pulse.reported = true;
      noteFailedWrite(this.module.bus, this.module.station);
      pulse.report?.(error);
    }
  }
}
