import { RED } from "../../../nodes/common/editor";
import type { LineUser } from "../../../src/bus/users";
import { say } from "../ui";

/** The subflow instances around it, and then the node. */
const idsOf = ({ path }: LineUser): readonly string[] => (path.length > 1 ? path.slice(1) : path);

/** As on the canvas. Nothing for a node that the editor does not have. */
function canvasLabel(id: string): string | undefined {
  const node = RED.nodes.node(id);
  const { label } = (node?._def ?? {}) as { label?: unknown };
  const text: unknown = typeof label === "function" ? label.call(node) : label;
  return text ? String(text) : undefined;
}

export function labelOf(user: LineUser): string {
  if (user.id === null) return say(`users.chore.${user.type}`);
  const ids = idsOf(user);
  const own = user.name ?? canvasLabel(ids.at(-1) ?? user.id) ?? user.type;
  return [...ids.slice(0, -1).flatMap((id) => canvasLabel(id) ?? []), own].join(" › ");
}

/** What to show on the canvas: the node, or the instance on a flow that it runs in. */
export function placeOf(user: LineUser): string | undefined {
  const [id] = idsOf(user);
  return id !== undefined && RED.nodes.node(id) ? id : undefined;
}
