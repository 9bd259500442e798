import type { ChannelKind } from "../../../src/catalog/labels";
import type { Model } from "../../../src/catalog/types";
import { selectChannels, type Channel } from "../../../src/features/channels";
import type { Module } from "../../../src/modules/module";
import { Handle } from "../../../src/modules/handle";
import type { Protocol } from "../../../src/protocol/address";
import { requireProtocol } from "../../../src/protocol/medium";
import { ADDRESS, MODEL, moduleAddressRule } from "../fields/module";
import type { Context } from "./context";
import type { Output } from "./result";
import type { Dynamic, Message } from "./settings";

/** The module that a node works on. Without a message it is a poll's. */
export interface Target {
  (msg: Message | undefined): Handle;
  /** Absent if the address comes from the message. */
  readonly fixed: Module | undefined;
  readonly model: Model | undefined;
  readonly protocol: Protocol;
}

/** Throws if the bus does not carry the protocol. Call it in a node's setup, so that the node is refused at deploy. */
export function needsProtocol({ network }: Pick<Context, "network">, protocol: Protocol): void {
  requireProtocol(network.bus.settings.medium, protocol);
}

function targetOf(context: Context, protocol: Protocol, model: Model | undefined, addressIn: () => Dynamic<number>): Target {
  const { network, status, addressees } = context;
  needsProtocol(context, protocol);
  const address = addressIn();
  const fixed = address.fixed === undefined ? undefined : network.modules.at({ protocol, address: address.fixed });
  if (fixed) context.onStop(network.bus.watch(fixed.station));
  else addressees.followAddresses();
  status.station = fixed?.station;
  const target = (msg: Message | undefined): Handle => {
    const module = fixed ?? network.modules.at({ protocol, address: address.get(msg) });
    if (msg && !fixed) addressees.note(msg, module.station);
    return new Handle(network.modules, module, context.caller(msg), fixed ? undefined : model);
  };
  return Object.assign(target, { fixed, model, protocol });
}

/** Reads `address` and `model`. With a fixed address, the model then holds for every node there. */
export function moduleTarget(context: Context): Target {
  const model = context.settings.get(MODEL);
  const protocol = model?.protocol ?? "dcon";
  const rule = moduleAddressRule(context.network.bus.settings.medium, protocol);
  const target = targetOf(context, protocol, model, () => context.settings.dynamic(rule));
  const { fixed } = target;
  if (fixed && model) context.onStop(fixed.claim(model));
  if (fixed) whenDeployed(context, () => fixed.chosen());
  return target;
}

/** Reads `address`, unless the node finds its unit in another way. */
export function unitTarget(context: Context, address?: Dynamic<number>): Target {
  return targetOf(context, "modbus", undefined, () => address ?? context.settings.dynamic(ADDRESS));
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
