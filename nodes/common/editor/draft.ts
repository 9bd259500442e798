import type { Model } from "../../../src/catalog/types";
import type { Protocol, Station } from "../../../src/protocol/address";
import { mediumOf, type Medium } from "../../../src/protocol/medium";
import { isBlank } from "../../../src/values";
import type { Rule } from "../fields/rule";
import { deviceList, type DeviceList, type ListedDevice } from "./devices";
import { describedBy, deviceOf, knownModules, modelNamed, type KnownModule } from "./known";
import { RED } from "./red";
import { isEnv, parsed, toBoolean, toWord } from "./saved-values";

export { isEnv, parsed, readByRule, toBoolean, toInteger, toNumber, toWord } from "./saved-values";

/** A field's rule, or a function that picks it by the other fields. */
export type DraftRule = Rule | ((draft: Draft) => Rule);

export const ruleIn = (draft: Draft, rule: DraftRule): Rule => (typeof rule === "function" ? rule(draft) : rule);

/** What the dialog shows for a blank field. One whose rule depends on the other fields stays blank. */
export const defaultOf = (rule: DraftRule): unknown => (typeof rule === "function" ? "" : (rule.fallback ?? ""));

/** A node's settings, saved or as they stand in its open dialog, with defaults filled in. */
export class Draft {
  constructor(
    readonly nodeId: string,
    private readonly fields: Readonly<Record<string, { readonly rule: DraftRule }>>,
    private readonly values: Readonly<Record<string, unknown>>,
    /** If set, `modules` has only what the flows say, and nothing that the running bus has found. */
    private readonly flowOnly = false,
  ) {}

  get(field: string): unknown {
    const value = this.values[field];
    const rule = this.fields[field]?.rule;
    const fallback = rule && defaultOf(rule);
    if (isBlank(value)) return fallback;
    // The runtime takes a list or an object as JSON too.
    return typeof fallback === "object" && typeof value === "string" ? (parsed(() => JSON.parse(value)) ?? value) : value;
  }

  text(field: string): string {
    return String(this.get(field) ?? "").trim();
  }

  is(field: string, ...words: string[]): boolean {
    return words.includes(toWord(this.get(field)));
  }

  /** Like `is`, but an environment variable may turn out to be anything. */
  mayBe(field: string, ...words: string[]): boolean {
    return isEnv(this.get(field)) || this.is(field, ...words);
  }

  mayBeOn(field: string): boolean {
    return toBoolean(this.get(field)) !== false;
  }

  get modules(): KnownModule[] {
    return knownModules(String(this.values.bus), this.nodeId, this.flowOnly);
  }

  /** The list of the node's bus. */
  get devices(): DeviceList {
    return deviceList(RED.nodes.node(String(this.values.bus)));
  }

  /** The medium of the node's bus. Nothing while an environment variable decides it. */
  get medium(): Medium | undefined {
    const { bus } = this.values;
    const transport = RED.nodes.node(String(bus))?.transport;
    return isEnv(bus) || isEnv(transport) ? undefined : mediumOf(toWord(transport));
  }

  get lacksDcon(): boolean {
    return this.medium?.protocols.includes("dcon") === false;
  }

  /** The row that the node's address leads to. */
  get device(): ListedDevice | undefined {
    return deviceOf(this.values);
  }

  /** Where the node's address leads, if that can be told. */
  get station(): Station | undefined {
    const [module] = describedBy(this.values);
    return module && { protocol: module.protocol, address: module.address };
  }

  get ownModel(): Model | undefined {
    return modelNamed(this.get("model"));
  }

  /** The model that this node or its device's row names. Only this one can make a setting invalid: any other may be stale. */
  get chosenModel(): Model | undefined {
    return this.ownModel ?? this.device?.model;
  }

  /** The model to offer channels and operations for. */
  get model(): Model | undefined {
    return this.chosenModel ?? (this.is("model", "auto") ? this.moduleAt(this.station?.protocol ?? "dcon")?.model : undefined);
  }

  /** What is known of the module at the node's address. */
  moduleAt(protocol: Protocol): KnownModule | undefined {
    const address = this.station?.address;
    return this.modules.find((module) => module.protocol === protocol && module.address === address);
  }
}
