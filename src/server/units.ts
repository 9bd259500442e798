// What a server offers, by unit number, and the two interfaces between its ports and its units.
import { DEVICE_FAILURE, exceptionReply, NO_PATH, Refusal } from "./exceptions";

/** Whoever has sent a request. It has one open request at most. */
export class Client {
  isGone = false;
  /** Set by the unit that works on its request, to hear that nobody waits for the answer any more. */
  onGone: (() => void) | undefined;

  /** `name` is its IP address, or the path of the serial port. */
  constructor(readonly name: string) {}

  leave(): void {
    if (this.isGone) return;
    this.isGone = true;
    this.onGone?.();
  }
}

export interface Unit {
  /** Takes a request's PDU and gives the reply's. It may throw, or reject with, a `Refusal`. */
  answer(pdu: Buffer, client: Client): Buffer | Promise<Buffer>;
}

/**
 * A unit number that is offered twice is answered by neither, since the order in which nodes start must not decide whose values a
 * master gets.
 */
export class Units {
  private readonly offers = new Map<number, { readonly unit: Unit }[]>();

  /** `failed` is told of an error that is no `Refusal`, and so a mistake of ours. */
  constructor(private readonly failed: (error: unknown) => void) {}

  /** Offers the unit until the returned function is called. */
  add(number: number, unit: Unit): () => void {
    const offer = { unit };
    this.offers.set(number, [...(this.offers.get(number) ?? []), offer]);
    return () => void this.offers.set(number, this.offers.get(number)?.filter((each) => each !== offer) ?? []);
  }

  has(number: number): boolean {
    return this.offers.get(number)?.length === 1;
  }

  isContested(number: number): boolean {
    return (this.offers.get(number)?.length ?? 0) > 1;
  }

  /** Never throws, and never rejects. */
  answer(number: number, pdu: Buffer, client: Client): Buffer | Promise<Buffer> {
    const offers = this.offers.get(number);
    const unit = offers?.length === 1 ? offers[0]?.unit : undefined;
    if (!unit) return exceptionReply(pdu, NO_PATH);
    try {
      const reply = unit.answer(pdu, client);
      return reply instanceof Promise ? reply.catch((error: unknown) => this.refuse(pdu, error)) : reply;
    } catch (error) {
      return this.refuse(pdu, error);
    }
  }

  private refuse(pdu: Buffer, error: unknown): Buffer {
    if (!(error instanceof Refusal)) this.failed(error);
    return exceptionReply(pdu, error instanceof Refusal ? error.exception : DEVICE_FAILURE);
  }
}
