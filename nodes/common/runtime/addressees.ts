import type { Station } from "../../../src/protocol/address";
import type { Message } from "./settings";
import type { Status } from "./status";

/**
 * Which module each of a node's messages went to, where the message chooses it. Messages for a dead module 5 and a healthy
 * module 1 end in another order than they came, and 5's failure must not be put down to 1.
 */
export class Addressees {
  private readonly byMessage = new WeakMap<Message, Station>();
  /** The node's `address` is `msg`. */
  private addressIsMsg = false;
  /** A message has chosen a module, by its address or, for a raw command, by its payload. */
  private messagesChoose = false;

  constructor(private readonly status: Status) {}

  /** The node's address is the message's, so the status names that module and shows its state. */
  followAddresses(): void {
    this.addressIsMsg = this.messagesChoose = true;
  }

  note(msg: Message, station: Station): void {
    this.messagesChoose = true;
    this.byMessage.set(msg, station);
  }

  /** A message may be sent in again, and then fail before it has a module. */
  forget(msg: Message): void {
    this.byMessage.delete(msg);
  }

  of(msg: Message | undefined): Station | undefined {
    return this.messagesChoose ? msg && this.byMessage.get(msg) : this.status.station;
  }

  /** Call it before the status is given a result or a failure from that module. */
  turnStatusTo(station: Station | undefined): void {
    if (this.addressIsMsg) this.status.station = station;
    else if (this.messagesChoose) this.status.addressee = station;
  }
}
