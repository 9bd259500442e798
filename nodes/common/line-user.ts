import type { Node } from "node-red";
import type { NodeUser } from "../../src/bus/users";
import type { Config } from "./host";

/** In a subflow a node runs under an id that the editor does not know, so only the path finds it there. */
export function lineUser({ id, name, type }: Node, { _path }: Config): NodeUser {
  return { id, name: name ? String(name) : null, type, path: typeof _path === "string" ? _path.split("/") : [id] };
}
