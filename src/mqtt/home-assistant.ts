// Describes a device to Home Assistant, by its MQTT device discovery. Home Assistant keeps an entity's old state whenever it cannot use
// a new one, so each template here turns whatever its entity would not take into None, which shows as unknown.
import type { Offered } from "./choices";
import type { Topics } from "./topics";

const ORIGIN = { name: "node-red-contrib-dcon" };
/** The least step that a number entity takes. */
const FINEST_STEP = 0.001;

const DEVICE_CLASSES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    voltage: ["V", "mV"],
    current: ["A", "mA"],
    power: ["W", "kW"],
    apparent_power: ["VA"],
    reactive_power: ["var"],
    energy: ["Wh", "kWh", "MWh"],
    temperature: ["°C", "°F"],
    pressure: ["bar", "mbar", "Pa", "hPa", "kPa", "psi"],
    frequency: ["Hz"],
  }).flatMap(([deviceClass, units]) => units.map((unit) => [unit, deviceClass] as const)),
);

export const PLATFORMS = ["sensor", "binary_sensor", "switch", "number", "select"] as const;
type Entity = { readonly platform: (typeof PLATFORMS)[number] } & Record<string, unknown>;

export interface DiscoveryOptions {
  readonly topics: Topics;
  readonly format: "value" | "json";
  readonly bridged: boolean;
}

export interface Description {
  readonly components: Readonly<Record<string, object>>;
  readonly [key: string]: unknown;
}

/** An id may have only letters, digits, `_` and `-`. Every other character, and those two, become `_`, a code and `_`, so no two agree. */
const escaped = (text: string): string => text.replace(/[^A-Za-z0-9]/gu, (character) => `_${character.codePointAt(0)?.toString(16)}_`);

/** It spells out the device's whole topic, so two boxes share an id only if they share their topics. */
const idOf = ({ prefix }: Topics, device: string): string => ["dcon", ...prefix.split("/"), device].map(escaped).join("-");

export const birthTopic = (discoveryPrefix: string): string => `${discoveryPrefix}/status`;

export const configTopic = (discoveryPrefix: string, topics: Topics, device: string): string =>
  `${discoveryPrefix}/device/${idOf(topics, device)}/config`;

/** A component's id starts with its platform. So an output that is no longer writable is another component, and its switch goes. */
export const platformOf = (componentId: string): string | undefined => PLATFORMS.find((each) => componentId.startsWith(`${each}-`));

/** A string as a Jinja literal. JSON's escapes mean the same there. */
const literal = (text: string): string => JSON.stringify(text);
const dictionary = (entries: readonly (readonly [string | number, string | number])[]): string =>
  `{${entries.map(([key, value]) => `${key}: ${value}`).join(", ")}}`;

const textsByValue = (texts: ReadonlyMap<number, string>): string => dictionary([...texts].map(([value, text]) => [value, literal(text)]));

/** `value` is a Jinja expression that gives JSON. */
const commandWith = (value: string): string => `{"value": {{ ${value} }}, "time": {{ (now().timestamp() * 1000) | int }} }`;

/** A total that may fall must not be taken for one that was reset, or its whole amount would be counted again. */
function stateClassOf({ label, unit, kind, step }: Offered): string | undefined {
  // A counter module's number is a count or a frequency, and a whole number with no unit may be a code.
  if (unit === null) return kind === "counters" || Number.isInteger(step) ? undefined : "measurement";
  if (!/^[kM]?(Wh|varh|VAh)$/.test(unit)) return "measurement";
  const words = label.replace(/(?<=[a-z])(?=[A-Z])|[^A-Za-z]/g, " ");
  const mayBeNet = /\b(net|total|balance|sum)\b/i.test(words) && !/import|export|consumed|generated/i.test(label);
  return mayBeNet ? "total" : "total_increasing";
}

function booleanEntity({ writable }: Offered, state: string): Entity {
  const value_template = `{{ ${state} }}`;
  if (!writable) return { platform: "binary_sensor", value_template, payload_on: "True", payload_off: "False" };
  const words = { state_on: "True", state_off: "False", payload_on: "true", payload_off: "false" };
  return { platform: "switch", value_template, ...words, command_template: commandWith("value") };
}

function selectEntity(texts: ReadonlyMap<number, string>, state: string): Entity {
  const valuesByText = dictionary([...texts].map(([value, text]) => [literal(text), value]));
  return {
    platform: "select",
    options: [...texts.values()],
    value_template: `{{ ${textsByValue(texts)}.get(${state}) }}`,
    command_template: commandWith(`${valuesByText}[value]`),
  };
}

function numberEntity({ range, step = 0, unit }: Offered, state: string): Entity {
  const min = Math.max(range?.min ?? -Infinity, Number.MIN_SAFE_INTEGER);
  const max = Math.min(range?.max ?? Infinity, Number.MAX_SAFE_INTEGER);
  return {
    platform: "number",
    ...{ min, max, step: Math.max(step, FINEST_STEP), mode: "box", unit_of_measurement: unit ?? undefined },
    value_template: `{{ ${state} if ${state} is number and ${min} <= ${state} <= ${max} else None }}`,
    command_template: commandWith("value"),
  };
}

/** Home Assistant takes the option "none" for no state at all. */
const areOptions = (texts: readonly string[]): boolean =>
  new Set(texts).size === texts.length && !texts.some((text) => /^none$/i.test(text));

function entityOf(signal: Offered, state: string): Entity | undefined {
  const { type, writable, readable, unit } = signal;
  if (type === "boolean") return booleanEntity(signal, state);
  // With a unit it is a quantity, of which only a few values have texts.
  const texts = unit === null ? signal.texts : undefined;
  if (writable && type === "number")
    return texts && areOptions([...texts.values()]) ? selectEntity(texts, state) : numberEntity(signal, state);
  if (!readable) return undefined;
  if (texts) return { platform: "sensor", value_template: `{{ ${textsByValue(texts)}.get(${state}, ${state}) }}` };
  const sensor = { platform: "sensor", value_template: `{{ ${state} }}` } as const;
  if (type === "text") return sensor;
  return {
    ...sensor,
    unit_of_measurement: unit ?? undefined,
    device_class: DEVICE_CLASSES.get(unit ?? ""),
    state_class: stateClassOf(signal),
  };
}

/** The payload of a device's `configTopic`. An entity's id comes from its original label, so that it keeps its history when renamed. */
export function describe(options: DiscoveryOptions, device: string, title: string | undefined, signals: readonly Offered[]): Description {
  const { topics, format, bridged } = options;
  const id = idOf(topics, device);
  const components: Record<string, object> = {};
  for (const signal of signals) {
    const entity = entityOf(signal, format === "json" ? "value_json.value" : "value_json");
    if (!entity) continue;
    components[`${entity.platform}-${escaped(signal.label)}`] = {
      ...entity,
      name: signal.level,
      unique_id: `${id}--${escaped(signal.label)}`,
      // What cannot be read has a state topic too, on which nothing comes. Without one, Home Assistant would show what it last asked for.
      state_topic: topics.value(device, signal.level),
      command_topic: "command_template" in entity ? topics.command(device, signal.level) : undefined,
      qos: 1,
    };
  }
  const uplink = bridged ? [{ topic: topics.uplink, payload_available: "1", payload_not_available: "0" }] : [];
  return {
    device: { identifiers: [id], name: `${topics.prefix.split("/").at(-1)} ${device}`, model: title },
    origin: ORIGIN,
    availability: [...uplink, { topic: topics.status }, { topic: topics.statusOf(device) }],
    availability_mode: "all",
    components,
  };
}

/** Home Assistant keeps a component that is merely left out. It removes one that has nothing but its platform. */
export function withRemovals(description: Description, componentIds: readonly string[]): Description {
  const removals = Object.fromEntries(componentIds.map((id) => [id, { platform: platformOf(id) }]));
  return { ...description, components: { ...removals, ...description.components } };
}
