import { EventEmitter } from "node:events";
import type { Clock, Timer } from "../clock";
import { DconError } from "../errors";
import { t, type Text } from "../text";
import type { MakePort, Port, PortState } from "./port";
import { Seldom } from "./seldom";
import { Units, type Unit } from "./units";

interface Events {
  /** The port's state, the number of clients or the units on offer have changed. */
  changed: [];
  warning: [text: Text];
  /** A unit has thrown what it should not. Its client has got exception 4. */
  mistake: [error: unknown];
}

/** The port outlasts its last unit by this long, so that clients keep their connections when just that node is deployed. */
const LINGER_MS = 2000;

/** One port, and the units that are offered on it. The port is open only while there is a unit. */
export class Server extends EventEmitter<Events> {
  private readonly units: Units;
  private readonly port: Port;
  private offers = 0;
  private linger: Timer | undefined;
  private isClosed = false;

  constructor(
    makePort: MakePort,
    readonly clock: Clock,
  ) {
    super();
    this.setMaxListeners(0);
    const seldom = new Seldom(clock);
    this.units = new Units((error) => seldom.isDue("mistake") && this.emit("mistake", error));
    this.port = makePort(this.units, {
      changed: () => this.emit("changed"),
      warn: (text) => seldom.isDue(text.template) && this.emit("warning", text),
    });
  }

  get state(): PortState {
    return this.port.state;
  }

  get clients(): number | undefined {
    return this.port.clients;
  }

  /** Whether two offer this unit, so that neither answers. */
  isContested(number: number): boolean {
    return this.units.isContested(number);
  }

  /** Offers a unit until the returned function is called. */
  offer(number: number, unit: Unit): () => void {
    if (!this.port.carries(number))
      throw new DconError("BAD_CONFIG", t`unit is ${number}, but a slave on a serial line must have a number from 1 to 247`);
    const remove = this.units.add(number, unit);
    this.offers++;
    this.linger?.cancel();
    if (!this.isClosed) this.port.start();
    this.emit("changed");
    let isOffered = true;
    return () => {
      if (!isOffered) return;
      isOffered = false;
      remove();
      if (--this.offers === 0 && !this.isClosed) this.linger = this.clock.after(LINGER_MS, () => void this.port.stop());
      this.emit("changed");
    };
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.linger?.cancel();
    return this.port.stop();
  }
}
