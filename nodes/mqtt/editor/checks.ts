// What the dialog says about the table of topics. A reason is shown as HTML too, so only a remark may quote a name.
import { keysIn } from "../../../src/mqtt/choices";
import { splitKey } from "../../../src/mqtt/topics";
import { excerpt } from "../../../src/text";
import { isEnv, toInteger, type Draft } from "../../common/editor/draft";
import { RED } from "../../common/editor/red";
import type { Check } from "../../common/editor/spec";
import { BAUD_RATE } from "../../bus/fields";
import { DEVICES, INTERVALS, OMIT, signalSettings } from "../fields";
import { say } from "./strings";
import { fieldsOf, published, survey, type Surveyed } from "./survey";

const about = (key: string, names: readonly string[]): string | undefined =>
  names.length > 0 ? say(key, { names: excerpt(names.join(", ")) }) : undefined;

/** Whether the name, or the key of a signal, surely stands for nothing on the bus. */
export function isGone(key: string, draft: Draft): boolean {
  if (isEnv(key) || draft.devices.hasUnknownNames || !RED.nodes.node(draft.text("bus"))) return false;
  const [name, label] = splitKey(key);
  const device = survey(draft).find((each) => each.name === name);
  if (!device || label === "") return !device;
  const wanted = device.mapId === undefined ? label.toUpperCase() : label;
  return device.isCertain && device.signals?.every((signal) => signal.label !== wanted) === true;
}

/** The table has no row for these, so they can only be dropped together. */
export function goneKeys(draft: Draft): string[] {
  const fields = fieldsOf(draft);
  const { labels, writable, omit, deadbands } = keysIn(signalSettings(fields));
  const names = [...fields.get(DEVICES), ...fields.get(INTERVALS).map(([name]) => name)];
  return [...new Set([...names, ...labels, ...writable, ...omit, ...deadbands])].filter((key) => isGone(key, draft));
}

export const knownDevices: Check = (_, draft) =>
  fieldsOf(draft)
    .get(DEVICES)
    .some((name) => isGone(name, draft))
    ? say("reason.unknownDevice")
    : undefined;

export const distinctTopics: Check = (_, draft) =>
  published(draft).some(({ isCertain, signals = [], choices }) => isCertain && choices.clashes(signals).length > 0)
    ? say("reason.clash")
    : undefined;

export const remarkOnGone = (draft: Draft): string | undefined => about("remark.gone", goneKeys(draft));

/** A device is given no retries to protect registers that clear on reading. This node's polls would take their contents from the flow. */
export function remarkOnClearing(draft: Draft): string | undefined {
  const omitting = new Set(
    fieldsOf(draft)
      .get(OMIT)
      .map((key) => splitKey(key)[0]),
  );
  const devices = published(draft).filter(({ name, mapId, saved }) => mapId && toInteger(saved.retries) === 0 && !omitting.has(name));
  return about(
    "remark.clears",
    devices.map(({ name }) => name),
  );
}

export function hintOnSlow(draft: Draft): string {
  const busRate = toInteger(RED.nodes.node(draft.text("bus"))?.baudRate) ?? Number(BAUD_RATE.fallback);
  const isSlow = ({ saved }: Surveyed): boolean =>
    (toInteger(saved.baudRate) ?? Infinity) < busRate || toInteger(saved.timeout) !== undefined;
  const timed = new Map(fieldsOf(draft).get(INTERVALS));
  return (
    about(
      "remark.slow",
      published(draft).flatMap((device) => (isSlow(device) && !timed.has(device.name) ? device.name : [])),
    ) ?? ""
  );
}
