import type { Clock } from "../../clock";
import { characterMs, rtuSilenceMs, type LineSettings, type ModbusFraming } from "../../protocol/line";
import type { Agenda } from "../agenda";
import type { Device, SimulatedModule } from "../device/device";
import { answerInAscii } from "./ascii";
import type { Fate, Faults } from "./faults";
import { isAscii, showFrame, type Frame } from "./frame";

/** A request comes from the host, a reply answers one, and a report is whatever a module sends unasked. */
type FrameKind = "request" | "reply" | "report";

export type LineEvent =
  | {
      readonly kind: FrameKind;
      /** The clock's time at the frame's first bit, and at its last. */
      readonly startMs: number;
      readonly atMs: number;
      /** The frame as it was sent, before any fault: DCON without its CR, Modbus in hex. */
      readonly text: string;
      readonly bytes: Buffer;
      readonly lost: boolean;
    }
  | {
      readonly kind: "outputs";
      readonly atMs: number;
      readonly module: SimulatedModule;
      readonly outputs: boolean[];
      readonly analogOutputs: number[];
    };

interface WireSetup {
  readonly clock: Clock;
  readonly agenda: Agenda;
  readonly faults: Faults;
  readonly line: LineSettings;
  readonly modbusFraming: ModbusFraming | undefined;
  readonly paced: boolean;
  readonly turnaroundMs: number;
}

/** A connection, as the wire sees it. */
interface Link {
  readonly baudRate: number;
  deliver(bytes: Buffer, gapMs: number): void;
  followFaults(): void;
}

/** A frame from a module. Without an `asker`, every connection hears it. */
interface Transmission {
  readonly kind: FrameKind;
  readonly frame: Frame;
  readonly fate: Fate;
  readonly baudRate: number;
  readonly asker?: Link;
}

/** The shared pair of wires. It carries one frame at a time: frames that would collide on a real line queue up. */
export class Wire {
  readonly devices: Device[] = [];
  readonly links = new Set<Link>();
  readonly observers = new Set<(event: LineEvent) => void>();
  private readonly lateUntilMs = new Map<Device, number>();
  private freeAtMs = -Infinity;

  constructor(readonly setup: WireSetup) {}

  attach(link: Link): void {
    this.setup.agenda.catchUp();
    this.links.add(link);
    this.setup.agenda.setLive(true);
  }

  detach(link: Link): void {
    this.links.delete(link);
    this.setup.agenda.setLive(this.links.size > 0);
  }

  durationMs(byteCount: number, baudRate: number): number {
    const { paced, line } = this.setup;
    return paced ? (byteCount * characterMs(line) * line.baudRate) / baudRate : 0;
  }

  /** Takes the wire as soon as it is free, and tells when the last byte has passed. */
  occupy(earliestMs: number, byteCount: number, baudRate: number): number {
    this.freeAtMs = Math.max(this.freeAtMs, earliestMs) + this.durationMs(byteCount, baudRate);
    return this.freeAtMs;
  }

  /** The last byte of a host's request has just passed. */
  request(frame: Frame, baudRate: number, asker: Link): void {
    const lost = this.setup.faults.losesRequest(frame);
    this.show("request", frame, baudRate, lost);
    if (lost) return;
    for (const device of this.devices) {
      const reply = isAscii(frame) ? answerInAscii(frame, (rtu) => device.hear(rtu, baudRate)) : device.hear(frame, baudRate);
      if (reply) this.answer(device, { kind: "reply", frame: reply, fate: this.setup.faults.fateOf(reply, frame), baudRate, asker });
    }
  }

  /** A module speaks unasked, and the others may obey it. Tells when the last byte will have passed. */
  announce(sender: Device, frame: Frame): number {
    const { agenda, faults } = this.setup;
    const { baudRate } = sender;
    const endMs = this.transmit(agenda.now(), { kind: "report", frame, fate: faults.fateOf(frame), baudRate });
    agenda.at(endMs, () => {
      for (const device of this.devices) {
        const reply = device === sender ? undefined : device.hear(frame, baudRate);
        if (reply) this.answer(device, { kind: "reply", frame: reply, fate: faults.fateOf(reply), baudRate });
      }
    });
    return endMs;
  }

  showOutputs(module: Device): void {
    for (const observer of this.observers) observer({ kind: "outputs", atMs: this.setup.agenda.now(), module, ...module.terminals() });
  }

  private answer(device: Device, reply: Transmission): void {
    const { agenda, paced, turnaroundMs } = this.setup;
    const silenceMs = paced && reply.frame.protocol === "modbus" && !isAscii(reply.frame) ? rtuSilenceMs(reply.baudRate) : 0;
    const lateUntilMs = this.lateUntilMs.get(device) ?? -Infinity;
    const delayMs = reply.fate.delayMs + device.replyDelayMs;
    const readyMs = Math.max(lateUntilMs, agenda.now() + Math.max(turnaroundMs, silenceMs) + delayMs);
    if (delayMs === 0 && lateUntilMs < agenda.now()) return void this.transmit(readyMs, reply);
    // A slow module leaves the wire free while it thinks.
    this.lateUntilMs.set(device, readyMs);
    agenda.at(readyMs, () => this.transmit(readyMs, reply));
  }

  private transmit(earliestMs: number, { kind, frame, fate, baudRate, asker }: Transmission): number {
    const { agenda, faults } = this.setup;
    const endMs = this.occupy(earliestMs, frame.bytes.length, baudRate);
    agenda.at(endMs, () => {
      const lost = fate.bytes.length === 0 || faults.link.noisy;
      this.show(kind, frame, baudRate, lost);
      if (lost) return;
      for (const link of asker ? [asker] : [...this.links]) {
        if (link.baudRate === baudRate) link.deliver(asker ? fate.bytes : Buffer.from(fate.bytes), fate.gapMs);
      }
    });
    return endMs;
  }

  private show(kind: FrameKind, frame: Frame, baudRate: number, lost: boolean): void {
    for (const observer of this.observers) {
      const atMs = this.setup.agenda.now();
      const { bytes } = frame;
      observer({ kind, startMs: atMs - this.durationMs(bytes.length, baudRate), atMs, text: showFrame(frame), bytes, lost });
    }
  }
}
