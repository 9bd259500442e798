import { Link } from "../../bus";
import type { Clock, Timer } from "../../clock";
import { characterMs, rtuSilenceMs, type LineSettings } from "../../protocol/line";
import { encodeFrame } from "../../protocol/modbus";
import { LAST_FUNCTION } from "../../protocol/modbus-pdu";
import type { Transport } from "../../transport/transport";
import type { Port, PortEvents, PortState } from "../port";
import { Client, type Units } from "../units";
import { OwnEcho } from "./own-echo";
import { RequestCutter } from "./request-cutter";
import { LAST_SLAVE } from "./slave-numbers";

export interface RtuPortSettings extends LineSettings {
  /** The adapter hears what it sends. */
  readonly echo: boolean;
}

/** A USB adapter can leave 16 ms between two parts of one frame, so only a longer silence ends one. */
const LONGEST_GAP_MS = 30;

/** An RTU slave on a serial line. It is silent for other units, and for broadcasts. */
export class RtuPort implements Port {
  readonly clients = undefined;
  private readonly link: Link;
  private readonly cutter: RequestCutter;
  private readonly echo: OwnEcho;
  private silence: Timer | undefined;
  /** The master, for as long as it waits for a reply. Anything else that is heard shows that it has stopped waiting. */
  private master: Client | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly settings: RtuPortSettings,
    private readonly units: Units,
    private readonly clock: Clock,
    events: PortEvents,
  ) {
    this.cutter = new RequestCutter((unit) => units.has(unit));
    this.echo = new OwnEcho(settings.echo);
    this.link = new Link(transport, clock, {
      data: (chunk) => this.receive(chunk),
      changed: () => {
        this.forgetLine();
        events.changed();
      },
    });
  }

  get state(): PortState {
    return this.link.state;
  }

  carries(unit: number): boolean {
    return unit >= 1 && unit <= LAST_SLAVE;
  }

  start(): void {
    this.link.start();
  }

  stop(): Promise<void> {
    return this.link.stop();
  }

  private forgetLine(): void {
    this.silence?.cancel();
    this.cutter.flush();
    this.master?.leave();
  }

  private receive(heard: Buffer): void {
    const chunk = this.echo.strip(heard, this.clock.now());
    if (chunk.length === 0) return;
    // Zero bytes alone are what some adapters make of a sender's letting go of the line.
    if (chunk.some((byte) => byte !== 0)) this.master?.leave();
    this.silence?.cancel();
    const request = this.cutter.push(chunk);
    if (request) this.answer(request);
    else if (!this.cutter.isEmpty) this.awaitSilence();
  }

  private awaitSilence(): void {
    this.silence = this.clock.after(LONGEST_GAP_MS + rtuSilenceMs(this.settings.baudRate), () => {
      const request = this.cutter.flush();
      if (request) this.answer(request);
    });
  }

  private answer(message: Buffer): void {
    const { clock, settings } = this;
    const [unit, pdu] = [message.readUInt8(0), message.subarray(1)];
    if (!this.units.has(unit) || pdu.readUInt8(0) > LAST_FUNCTION) return;
    const master = (this.master = new Client(this.transport.name));
    const earliestAt = clock.now() + rtuSilenceMs(settings.baudRate);
    void Promise.resolve(this.units.answer(unit, pdu, master)).then((reply) =>
      clock.after(earliestAt - clock.now(), () => master.isGone || this.send(encodeFrame(unit, [...reply]), reply.equals(pdu))),
    );
  }

  private send(frame: Buffer, repeatsRequest: boolean): void {
    const { state } = this.link;
    if (state.kind !== "up") return;
    this.echo.noteSent(frame, repeatsRequest, this.clock.now() + frame.length * characterMs(this.settings));
    state.connection.write(frame);
  }
}
