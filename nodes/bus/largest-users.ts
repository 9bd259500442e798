import { grouped, type Bus, type UserGroup } from "../../src/bus";
import { listed, quote, t, type Text } from "../../src/text";

const MOST_NAMED = 3;

function show({ users: [{ id, name, type }, ...others], wanted }: UserGroup): Text {
  const node = name ? quote(name) : `${type} ${id}`;
  const percent = Math.round(wanted * 100);
  return others.length > 0 ? t`${node} and ${others.length} more with the same reads ${percent} %` : t`${node} ${percent} %`;
}

/** Adds to `advice` the nodes that ask for most of the line. */
export function withLargestUsers(advice: Text, { statistics }: Bus): Text {
  const largest = grouped(statistics.users.filter(({ id, wanted }) => id !== null && wanted > 0)).slice(0, MOST_NAMED);
  if (largest.length === 0) return advice;
  return t`${advice}. These ask for most of the line: ${listed(largest.map(show))}`;
}
