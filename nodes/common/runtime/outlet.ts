import type { Node, NodeAPI } from "node-red";
import { DconError } from "../../../src/errors";
import type { Translations } from "../../../src/text";
import { isRecord } from "../../../src/values";
import { localise } from "./language";
import type { Result } from "./result";
import type { Message } from "./settings";

/** Puts a Modbus exception's number where a Catch node finds it, and takes out the one from an earlier failure. */
export function noteException(msg: Message, error: unknown): void {
  const exception = error instanceof DconError ? error.exception : undefined;
  const { exception: earlier, ...dcon } = isRecord(msg.dcon) ? msg.dcon : ({} as Message);
  if (exception !== undefined) msg.dcon = { ...dcon, exception };
  else if (earlier !== undefined) msg.dcon = dcon;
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

  /** Each output goes out in `original`, or in a copy of it. */
  send({ outputs, faults }: Result, original: Message, send: Send): void {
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
      msg.dcon = { ...output.dcon, timestamp };
      return msg;
    });
    if (messages.length > 0) send([messages]);
  }

  /** `label` is added to the topic, as for an output of a split reading. */
  raise(error: unknown, label?: string): void {
    const topic = [this.topic, label].filter(Boolean).join("/");
    const msg = { _msgid: this.RED.util.generateId(), ...(topic && { topic }) };
    noteException(msg, error);
    this.node.error(localise(error, this.translations), msg);
  }
}
