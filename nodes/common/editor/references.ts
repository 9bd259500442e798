// What is said about the bus or the map that a node names.
import { unless } from "./checks";
import { hasOnlyBadRows } from "./device-problems";
import { isEnv, type Draft } from "./draft";
import { NEW_CONFIG, RED, translate } from "./red";
import type { ConfigCheck, ReferenceSpec, StandIn } from "./spec";

export const isUnchosen = (field: string, draft: Draft): boolean => ["", NEW_CONFIG].includes(draft.text(field));

export function standInFor(field: string, { ifEmpty }: ReferenceSpec, draft: Draft): StandIn | undefined {
  return isUnchosen(field, draft) ? ifEmpty?.(draft) : undefined;
}

/** Node-RED leaves out its own checks of a config node once the field has a validator, so they are made here too. */
export function reasonAgainstReference(field: string, spec: ReferenceSpec, draft: Draft): string | undefined {
  const standIn = standInFor(field, spec, draft);
  if (isEnv(draft.get(field)) || (standIn && !standIn.config)) return undefined;
  const config = standIn?.config ?? RED.nodes.node(draft.text(field));
  if (config?.type !== spec.type) return translate("reason.noConfig");
  // The field that leads to a stand-in says what is wrong with that.
  const isSound = config.valid !== false || standIn !== undefined || hasOnlyBadRows(config);
  return unless(isSound, "wrongConfig") ?? spec.check?.(config, draft);
}

/** A config node is disabled on purpose, so its users stay valid. */
export function remarkOnReference(field: string, draft: Draft): string | undefined {
  return RED.nodes.node(draft.text(field))?.d ? translate("hint.disabledConfig") : undefined;
}

export const carriesDcon: ConfigCheck = (_, draft) => unless(!draft.lacksDcon, "noDcon");
