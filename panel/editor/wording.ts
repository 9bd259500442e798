// The runtime names a field by its key and a nameless config node by its id. The editor knows what its user sees in their place.
import { labelOfNode, translate } from "../../nodes/common/editor";
import type { Problem } from "../contract";

const QUOTED = /(["“])([^"“”]+)(["”])/g;
/** The subject of a sentence or of a clause: `count is 0`, `…: path is not set`, and the same in Chinese. */
const SUBJECT = /(?<=^|: |：)[a-z]\w*(?= (?:is|has|uses) | ?\p{Script=Han})/gu;

function labelOfField(key: string): string {
  const label = translate(`label.${key}`);
  // The dialogs' `value` is a message's payload, and the panel has no messages.
  return key === "value" || label.endsWith(`label.${key}`) ? key : label;
}

export function inUsersWords({ code, message }: Problem): string {
  const isAboutAField = code === "BAD_CONFIG" || code === "BAD_INPUT";
  const labelled = isAboutAField ? message.replace(SUBJECT, labelOfField) : message;
  return labelled.replace(QUOTED, (_, open: string, id: string, close: string) => open + (labelOfNode(id) ?? id) + close);
}
