// A flow that changes a kept setting would stop its own device with MISMATCH. So the panel does not keep such a setting unasked.
import { RED, type EditorNode } from "../../../nodes/common/editor";
import { isEnv, toWord } from "../../../nodes/common/editor/saved-values";
import type { ModuleCard } from "../../contract";
import { nodesOn } from "./rows";

const isOpen = (value: unknown): boolean => isEnv(value) || toWord(value) === "msg";

/** The type and the operation of the node that sets this key. */
function setterOf(key: string): readonly [type: string, operation: string] {
  if (key === "safe") return ["dcon-watchdog", "store-safe"];
  return key === "powerOn" ? ["dcon-watchdog", "store-power-on"] : ["dcon-module", "configure"];
}

/** Those of `keys` that a node in the editor may set on this module. */
export function setByFlows(busId: string, module: ModuleCard, keys: readonly string[]): string[] {
  const anywhere = (RED.nodes.node(busId)?.users ?? []).filter(({ address }) => isOpen(address));
  const nodes: EditorNode[] = [...nodesOn(busId, module), ...anywhere];
  return keys.filter((key) => {
    const [type, operation] = setterOf(key);
    return nodes.some((node) => node.type === type && (isOpen(node.operation) || toWord(node.operation) === operation));
  });
}
