// What is said about the bus or the map that a node names.
import { unless } from "./checks";
import { isEnv, type Draft } from "./draft";
import { RED, translate } from "./red";
import type { ConfigCheck, ReferenceSpec } from "./spec";

/** Node-RED leaves out its own checks of a config node once the field has a validator, so they are made here too. */
export function reasonAgainstReference(field: string, { type, check }: ReferenceSpec, draft: Draft): string | undefined {
  if (isEnv(draft.get(field))) return undefined;
  const config = RED.nodes.node(draft.text(field));
  if (config?.type !== type) return translate("reason.noConfig");
  return unless(config.valid !== false, "wrongConfig") ?? check?.(config, draft);
}

/** A config node is disabled on purpose, so its users stay valid. */
export function remarkOnReference(field: string, draft: Draft): string | undefined {
  return RED.nodes.node(draft.text(field))?.d ? translate("hint.disabledConfig") : undefined;
}

export const carriesDcon: ConfigCheck = (_, draft) => unless(!draft.lacksDcon, "noDcon");
