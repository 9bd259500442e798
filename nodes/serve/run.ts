import type { Node, NodeAPI } from "node-red";
import { systemClock, type Timer } from "../../src/clock";
import { DconError } from "../../src/errors";
import { ServedUnit, type Kept, type NamedValue } from "../../src/server/served/served-unit";
import type { Client } from "../../src/server/units";
import { excerpt, quote, t, type Translations } from "../../src/text";
import { isRecord, type Given } from "../../src/values";
import { SPLIT } from "../common/fields/polling";
import { UNIT } from "../common/fields/serving";
import { findMap } from "../common/runtime/map-node";
import { valuesIn } from "../common/runtime/named-values";
import type { Outlet, Send } from "../common/runtime/outlet";
import type { Output, Result } from "../common/runtime/result";
import { findServer } from "../common/runtime/server-node";
import { Serving } from "../common/runtime/serving";
import type { Message, Settings } from "../common/runtime/settings";
import { STALE_AFTER } from "./fields";
import { asksForDefaults, isFromDevice } from "./message";
import type { ServeStatus } from "./status";

export interface RunParts {
  readonly RED: NodeAPI;
  readonly node: Node;
  readonly settings: Settings;
  readonly translations: Translations;
  readonly outlet: Outlet;
  readonly status: ServeStatus;
}

/** A value goes stale with no event, so the status is looked at this often. */
const REVIEW_MS = 1000;

const showWrite = (values: readonly NamedValue[]): string => values.map(([name, value]) => `${name} = ${String(value)}`).join(", ");

/** One run of a serve node, with one server and one map. Its constructor throws for a wrong setting. */
export class Run {
  private readonly unitNumber: number;
  private readonly split: boolean;
  private readonly unit: ServedUnit;
  private readonly serving: Serving;
  private review: Timer | undefined;
  private hasWarned = false;

  constructor(private readonly parts: RunParts) {
    const { RED, settings, outlet, status } = parts;
    const server = findServer(RED, settings.text("server"));
    const { points } = findMap(RED, settings.text("map"));
    if (points.length === 0) throw new DconError("BAD_CONFIG", t`The map has no points. Open it and add some`);
    outlet.topic = settings.text("topic");
    this.unitNumber = settings.get(UNIT);
    this.split = settings.get(SPLIT);
    this.unit = new ServedUnit(points, settings.get(STALE_AFTER), systemClock, (values, client) => this.tellOfWrite(values, client));
    this.serving = new Serving(server, {
      show: () => status.show(this.serving, this.unit.withoutValue),
      raise: (error) => outlet.raise(error, undefined),
    });
    try {
      this.serving.offer(this.unitNumber, this.unit);
    } catch (error) {
      this.serving.stop();
      throw error;
    }
    this.reviewLater();
  }

  restore(kept: Kept): void {
    this.unit.restore(kept);
  }

  /** Throws for a value that does not fit its point, once it has done all the rest. */
  receive(msg: Message, send: Send): void {
    const { unit } = this;
    // What a Catch node passes on still has the payload of the request that failed.
    if (msg.error) return;
    const isDefaults = asksForDefaults(msg);
    const all = valuesIn(msg, (name) => unit.has(name));
    // A request for defaults need not bring any, as when an inject node sends its timestamp.
    if (!isDefaults || isRecord(msg.payload)) this.warnOfStrangers(all);
    const error = unit.set(isDefaults ? all.filter(({ name }) => !unit.wasSet(name)) : all, !isDefaults && isFromDevice(msg));
    this.serving.showSoon();
    if (isDefaults) {
      const copy = this.parts.RED.util.cloneMessage(msg) as Message;
      // The next node may take its own operation from the message.
      delete copy.operation;
      this.parts.outlet.send(this.resultOf(unit.writableValues, null), copy, send);
    }
    if (error) throw error;
  }

  /** Gives what its successor may take over. */
  stop(): Kept {
    this.review?.cancel();
    this.serving.stop();
    return this.unit.kept;
  }

  private reviewLater(): void {
    this.review = systemClock.after(REVIEW_MS, () => {
      this.serving.showSoon();
      this.reviewLater();
    });
  }

  private warnOfStrangers(values: readonly Given[]): void {
    const { node, translations } = this.parts;
    const strangers = this.hasWarned ? [] : values.flatMap(({ name }) => (this.unit.has(name) ? [] : name));
    if (strangers.length === 0) return;
    this.hasWarned = true;
    const what =
      strangers[0] === "" ? t`A value without a topic` : t`What the map does not have (${excerpt(strangers.map(quote).join(", "))})`;
    node.warn(t`${what} is passed over. Send { name: value }, or one value whose topic ends in its point's name`.render(translations));
  }

  private resultOf(values: readonly NamedValue[], client: string | null): Result {
    const dcon = { address: null, model: null, unitid: this.unitNumber, client };
    const whole: Output[] = values.length > 0 ? [{ payload: Object.fromEntries(values), dcon }] : [];
    return { outputs: this.split ? values.map(([label, payload]) => ({ payload, label, dcon: { ...dcon, label } })) : whole, summary: "" };
  }

  private tellOfWrite(values: readonly NamedValue[], client: Client): void {
    const { node, outlet } = this.parts;
    this.serving.noteWrite(() => showWrite(values), client);
    outlet.send(this.resultOf(values, client.name), {}, (messages) => node.send(messages));
  }
}
