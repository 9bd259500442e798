import type { Node, NodeAPI } from "node-red";
import { DconError } from "../../../src/errors";
import { NotFitted } from "../../../src/modules/devices";
import type { Translations } from "../../../src/text";
import { isRecord } from "../../../src/values";
import { localise } from "./language";
import type { Result } from "./result";
import type { Message } from "./settings";

/** Puts a Modbus exception's number and the device's name where a Catch node finds them, and takes out those of an earlier node. */
export function noteFailure(msg: Message, error: unknown, deviceName: string | undefined): void {
  const exception = error instanceof DconError ? error.exception : undefined;
  const device = error instanceof NotFitted ? error.device.name : deviceName;
  const { exception: earlierException, device: earlierDevice, ...dcon } = isRecord(msg.dcon) ? msg.dcon : ({} as Message);
  if ([exception, device, earlierException, earlierDevice].every((each) => each === undefined)) return;
  msg.dcon = { ...dcon, ...(exception !== undefined && { exception }), ...(device !== undefined && { device }) };
}

export type Send = (messages: Message[][]) => void;

/** Turns a node's results into messages, and raises the errors that no incoming message can carry. */
export class Outlet {
  /** The node's `topic` field. */
  topic = "";

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly translations: Translations,
  ) {}

  /** Each output goes out in `original`, or in a copy of it. `device` names the listed device that they are from. */
  send({ outputs, faults }: Result, original: Message, send: Send, device?: string): void {
    const timestamp = Date.now();
    const base = this.topic || (typeof original.topic === "string" ? original.topic : "");
    // A fault takes the original to Catch, which must not find another channel's value in it.
    const copies = outputs.map((_, index) =>
      index === 0 && !faults?.length ? original : (this.RED.util.cloneMessage(original) as Message),
    );
    const messages = outputs.map((output, index) => {
      const msg = copies[index] ?? original;
      if ("payload" in output) msg.payload = output.payload;
      if (output.properties) Object.assign(msg, output.properties);
      if (output.label !== undefined) msg.topic = base ? `${base}/${output.label}` : output.label;
      else if (this.topic) msg.topic = this.topic;
      msg.dcon =
        device === undefined || output.dcon.address === null ? { ...output.dcon, timestamp } : { ...output.dcon, device, timestamp };
      return msg;
    });
    if (messages.length > 0) send([messages]);
  }

  /** `label` is added to the topic, as for an output of a split reading. */
  raise(error: unknown, device: string | undefined, label?: string): void {
    const topic = [this.topic, label].filter(Boolean).join("/");
    const msg = { _msgid: this.RED.util.generateId(), ...(topic && { topic }) };
    noteFailure(msg, error, device);
    this.node.error(localise(error, this.translations), msg);
  }
}
