import { labelOfNode, RED } from "../../../nodes/common/editor";
import type { LineUser } from "../../../src/bus";
import { say } from "../ui";

/** The subflow instances around it, and then the node. */
const idsOf = ({ path }: LineUser): readonly string[] => (path.length > 1 ? path.slice(1) : path);

export function labelOf(user: LineUser): string {
  if (user.id === null) return say(`users.chore.${user.type}`);
  const ids = idsOf(user);
  const own = user.name ?? labelOfNode(ids.at(-1) ?? user.id) ?? user.type;
  return [...ids.slice(0, -1).flatMap((id) => labelOfNode(id) ?? []), own].join(" › ");
}

/** What to show on the canvas: the node, or the instance on a flow that it runs in. */
export function placeOf(user: LineUser): string | undefined {
  const [id] = idsOf(user);
  return id !== undefined && RED.nodes.node(id) ? id : undefined;
}
