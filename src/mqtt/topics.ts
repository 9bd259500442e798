// How names become topics. It imports nothing of Node.js, so the editor uses it too.
import { t } from "../text";
import { parseText, refuse, type Field } from "../values";

/** MQTT gives `/`, `+` and `#` a meaning, and a broker may drop the client that sends one of the others. */
const UNFIT = /[/+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu;

/** The level under a device that tells whether it is online, and so no signal's. */
export const STATUS = "status";

export const levelFor = (name: string): string => name.replace(UNFIT, "_");

export const isLevel = (text: unknown): text is string => typeof text === "string" && text !== "" && levelFor(text) === text;

/** Brokers keep the topics that start with `$` for themselves. */
export const isPrefix = (text: unknown): text is string =>
  typeof text === "string" && !text.startsWith("$") && text.split("/").every(isLevel);

export function parsePrefix(value: unknown, field: Field): string {
  const prefix = parseText(value, field).trim();
  if (!isPrefix(prefix)) throw refuse(field, value, t`a topic such as plant/box1, with no empty level, no + or #, and no $ at its start`);
  return prefix;
}

/** A setting names a signal as `pump/RL1`. A device's name has no slash, but a point's may. */
export const keyOf = (device: string, label: string): string => `${device}/${label}`;

export function splitKey(key: string): [device: string, label: string] {
  const slash = key.indexOf("/");
  return slash < 0 ? [key.trim(), ""] : [key.slice(0, slash).trim(), key.slice(slash + 1).trim()];
}

/** The topics of one box. `device` and `signal` are levels, not names. */
export class Topics {
  constructor(readonly prefix: string) {}

  get status(): string {
    return `${this.prefix}/${STATUS}`;
  }

  /** Where a broker's bridge tells its state, as 1 or 0. */
  get uplink(): string {
    return `${this.prefix}/uplink`;
  }

  value(device: string, signal: string): string {
    return `${this.prefix}/${device}/${signal}`;
  }

  statusOf(device: string): string {
    return this.value(device, STATUS);
  }

  inventory(device: string): string {
    return `${this.statusOf(device)}/topics`;
  }

  command(device: string, signal: string): string {
    return `${this.value(device, signal)}/set`;
  }

  answer(device: string, signal: string): string {
    return `${this.value(device, signal)}/ack`;
  }

  /** The two levels that follow the prefix, if the topic does. */
  levelsOf(topic: string): [device: string, signal: string] | undefined {
    const [device, signal] = topic.startsWith(`${this.prefix}/`) ? topic.slice(this.prefix.length + 1).split("/", 2) : [];
    return isLevel(device) && isLevel(signal) ? [device, signal] : undefined;
  }
}
