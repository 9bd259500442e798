import { t, type Text } from "../../src/text";
import { isRecord } from "../../src/values";
import type { Message } from "../common/runtime/settings";
import { warnOnce } from "../common/runtime/warn-once";

const VALUES = t`The payload holds several values, so the output stays off. In the node that reads, choose one channel, or split one point`;
const SENSORS = t`Readings come from several sensors, and each of them switches the output. Use one threshold node for each sensor`;
const NAMELESS = t`A value without a topic is passed over, since this node takes its reading by name. Set Topic in the node that sends it`;

/** Tells of each mistake in the wiring once. */
export class Advice {
  private readonly tell: (text: Text) => void;
  private sensor: string | undefined;

  constructor(warn: (text: Text) => void) {
    this.tell = warnOnce(warn);
  }

  noteNameless(): void {
    this.tell(NAMELESS);
  }

  /** For a message that is no Catch node's, before it is answered. */
  check({ payload, dcon }: Message): void {
    if (Array.isArray(payload) || isRecord(payload)) return this.tell(VALUES);
    if (!isRecord(dcon)) return;
    const sensor = [dcon.address, dcon.channel ?? dcon.start].map((part) => (typeof part === "number" ? part : "")).join();
    if (sensor !== (this.sensor ??= sensor)) this.tell(SENSORS);
  }
}
