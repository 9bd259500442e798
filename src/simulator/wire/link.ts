import type { Timer } from "../../clock";
import { t } from "../../text";
import type { Connection, ConnectionEvents } from "../../transport/transport";
import { Framer } from "./framer";
import type { Wire } from "./wire";

const NOISE_EVERY_MS = 5;

/** One connection: the adapter between a host and the wire. What it hands to the host stays in order. */
export class Link implements Connection {
  baudRate: number;
  private readonly framer: Framer;
  private readonly inbox: { readonly bytes: Buffer; readonly gapMs: number }[] = [];
  private state: "open" | "closed" | "unplugged" = "open";
  private pause?: Timer;
  private noise?: Timer;

  constructor(
    private readonly wire: Wire,
    private readonly events: ConnectionEvents,
  ) {
    this.baudRate = wire.setup.line.baudRate;
    this.framer = new Framer(wire.setup.modbusFraming);
    wire.attach(this);
    this.followFaults();
  }

  write(bytes: Buffer): void {
    if (this.state !== "open") return;
    const { wire, baudRate } = this;
    const { agenda, clock, faults } = wire.setup;
    const endMs = wire.occupy(clock.now(), bytes.length, baudRate);
    if (faults.echo) {
      const echo = Buffer.from(bytes);
      agenda.at(endMs, () => this.deliver(echo));
    }
    this.framer.push(bytes, (frame, end) => {
      agenda.at(endMs - wire.durationMs(bytes.length - end, baudRate), () => {
        // Closing lets the last bytes drain; unplugging cuts them off.
        if (this.state !== "unplugged") wire.request(frame, baudRate, this);
      });
    });
  }

  setBaudRate(baudRate: number): Promise<void> {
    this.baudRate = baudRate;
    return Promise.resolve();
  }

  close(): Promise<void> {
    if (this.state === "open") this.end("closed");
    return Promise.resolve();
  }

  /** With a gap, the bytes go to the host one by one. */
  deliver(bytes: Buffer, gapMs = 0): void {
    if (this.state !== "open" || bytes.length === 0) return;
    if (gapMs > 0) bytes.forEach((byte, index) => this.inbox.push({ bytes: Buffer.of(byte), gapMs: index < bytes.length - 1 ? gapMs : 0 }));
    else this.inbox.push({ bytes, gapMs });
    this.flush();
  }

  followFaults(): void {
    const { agenda, faults } = this.wire.setup;
    if (faults.link.unplugged) {
      this.end("unplugged");
      return this.events.lost(t`The simulator is unplugged`);
    }
    this.noise?.cancel();
    if (faults.link.noisy) this.noise = agenda.after(NOISE_EVERY_MS, () => this.crackle());
    // The stall that the link is waiting out may have been cleared, so it looks again now.
    if (this.pause) this.pauseUntil(agenda.now());
  }

  private crackle(): void {
    const { agenda, faults } = this.wire.setup;
    this.noise = agenda.after(NOISE_EVERY_MS, () => this.crackle());
    this.deliver(faults.randomBytes(Math.ceil((this.baudRate * NOISE_EVERY_MS) / 10_000)));
  }

  private flush(): void {
    const { agenda, faults } = this.wire.setup;
    for (let next = this.inbox[0]; next && !this.pause; next = this.inbox[0]) {
      if (faults.link.stalledUntilMs > agenda.now()) return this.pauseUntil(faults.link.stalledUntilMs);
      this.inbox.shift();
      if (next.gapMs > 0) this.pauseUntil(agenda.now() + next.gapMs);
      this.events.data(next.bytes);
    }
  }

  private pauseUntil(atMs: number): void {
    this.pause?.cancel();
    this.pause = this.wire.setup.agenda.at(atMs, () => {
      this.pause = undefined;
      this.flush();
    });
  }

  private end(state: "closed" | "unplugged"): void {
    this.state = state;
    this.inbox.length = 0;
    this.pause?.cancel();
    this.noise?.cancel();
    this.wire.detach(this);
  }
}
