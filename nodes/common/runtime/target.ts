import type { ChannelKind } from "../../../src/catalog/labels";
import type { Model } from "../../../src/catalog/types";
import type { Blame } from "../../../src/errors";
import { selectChannels, type Channel } from "../../../src/features/channels";
import type { Module } from "../../../src/modules/module";
import { Handle } from "../../../src/modules/handle";
import type { Protocol, Station } from "../../../src/protocol/address";
import { requireProtocol } from "../../../src/protocol/medium";
import { ADDRESS, MODEL, moduleAddressRule, orDeviceName } from "../fields/module";
import type { Rule } from "../fields/rule";
import type { Context } from "./context";
import { requireSuitable, type Needs } from "./listed-device";
import { mapNode } from "./map-node";
import type { Output } from "./result";
import type { Dynamic, Message } from "./settings";

/** The module that a node works on. Without a message it is a poll's. */
export interface Target {
  (msg: Message | undefined): Handle;
  /** Absent if the address comes from the message. */
  readonly fixed: Module | undefined;
  /** The node's own, or else that of its device's row. */
  readonly model: Model | undefined;
  /** That of an address which is given as a number. */
  readonly protocol: Protocol;
}

/** Throws if the bus does not carry the protocol. Call it in a node's setup, so that the node is refused at deploy. */
export function needsProtocol({ network }: Pick<Context, "network">, protocol: Protocol): void {
  requireProtocol(network.bus.settings.medium, protocol);
}

/** Finds the address, by this rule, somewhere else than in the node's `address` alone. */
type AddressReader = (rule: Rule<string | number>) => Dynamic<string | number>;

/** The module that a name or a number leads to. Throws if its row is bad, is not fitted, or does not suit the node. */
function finder(
  context: Context,
  protocol: Protocol,
  needs: Needs,
  model: Model | undefined,
  blame: Blame,
): (which: string | number) => Module {
  const { modules } = context.network;
  return (which) => {
    const device = modules.devices.require(typeof which === "string" ? which : { protocol, address: which });
    if (device) requireSuitable(context, device, needs, model, blame);
    else needsProtocol(context, protocol);
    return modules.at(device ?? { protocol, address: Number(which) });
  };
}

/** Node-RED sees no link from the node to a map that only its device's row names, and so would not restart it with that. */
export function restartWithListedMap({ RED, network, restartIf }: Context, which: string | Station): void {
  const row = network.modules.devices.rowFor(which);
  const mapId = row && "mapId" in row ? row.mapId : undefined;
  const map = mapId === undefined ? undefined : mapNode(RED, mapId);
  if (mapId !== undefined) restartIf(() => mapNode(RED, mapId) !== map);
}

function targetOf(
  context: Context,
  protocol: Protocol,
  needs: Needs,
  model: Model | undefined,
  addressRule: Rule<number>,
  read?: AddressReader,
): Target {
  const { network, settings, status, addressees } = context;
  const { devices } = network.modules;
  // A name may lead to a device of the other protocol.
  if (devices.isEmpty || model) needsProtocol(context, protocol);
  const rule = orDeviceName(addressRule, devices.names);
  const address = read ? read(rule) : settings.dynamic(rule);
  const which = address.fixed;
  const find = finder(context, protocol, needs, model, which === undefined ? "BAD_INPUT" : "BAD_CONFIG");
  if (which !== undefined) restartWithListedMap(context, typeof which === "string" ? which : { protocol, address: which });
  const fixed = which === undefined ? undefined : find(which);
  if (fixed) context.onStop(network.bus.watch(fixed.station));
  else addressees.followAddresses();
  status.station = fixed?.station;
  const target = (msg: Message | undefined): Handle => {
    const module = fixed ?? find(address.get(msg));
    if (msg && !fixed) addressees.note(msg, module.station);
    return new Handle(network.modules, module, context.caller(msg), fixed ? undefined : model);
  };
  return Object.assign(target, { fixed, protocol, model: model ?? (fixed && devices.at(fixed.station)?.model) });
}

/** Reads `address` and `model`. With a fixed address, the model then holds for every node there. */
export function moduleTarget(context: Context, needs: Exclude<Needs, "unit"> = "model"): Target {
  const model = context.settings.get(MODEL);
  const protocol = model?.protocol ?? "dcon";
  const target = targetOf(context, protocol, needs, model, moduleAddressRule(context.network.bus.settings.medium, protocol));
  const { fixed } = target;
  if (fixed && model) context.onStop(fixed.claim(model));
  if (fixed) whenDeployed(context, () => fixed.chosen());
  return target;
}

/** Reads `address`, unless the node finds its unit in another way. */
export function unitTarget(context: Context, read?: AddressReader): Target {
  return targetOf(context, "modbus", "unit", undefined, ADDRESS, read);
}

/** Shows in the status what a first message would fail on, once every node of the deploy has named its model. */
function whenDeployed({ network, owner, status, onStart }: Context, check: () => unknown): void {
  status.checks.push(check);
  onStart(() =>
    network.bus.clock.after(0, () => {
      try {
        if (!owner.closed) check();
      } catch (error) {
        status.error(error);
      }
    }),
  );
}

export function checkChannel(context: Context, { fixed: module }: Target, { fixed: channel }: Dynamic<Channel>, kind: ChannelKind): void {
  whenDeployed(context, () => {
    const model = module?.chosen();
    return module && model && channel && selectChannels(module, model, kind, channel);
  });
}

export function about(handle: Handle, model: Model | undefined, channel?: number | "all"): Output["dcon"] {
  return { address: handle.module.station.address, model: model?.title ?? null, ...(typeof channel === "number" && { channel }) };
}

/** One `T` for each module that the node has worked on, made at first use; for a fixed address, at once. */
export function perModule<T>(target: Target, create: (module: Module) => T): (module: Module) => T {
  const made = new Map<Module, T>();
  const get = (module: Module): T => made.get(module) ?? (made.set(module, create(module)).get(module) as T);
  if (target.fixed) get(target.fixed);
  return get;
}
