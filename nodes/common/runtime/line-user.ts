import type { Node } from "node-red";
import type { NodeUser } from "../../../src/bus";
import type { Config } from "./host";
import { pathOf } from "./variables";

/** In a subflow a node runs under an id that the editor does not know, so only the path finds it there. */
export function lineUser({ id, name, type }: Node, config: Config): NodeUser {
  return { id, name: name ? String(name) : null, type, path: pathOf(config) };
}
