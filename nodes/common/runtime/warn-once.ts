import type { Text } from "../../../src/text";

/** Passes each sentence on the first time. It goes by identity, so the sentences must be constants. */
export function warnOnce(warn: (text: Text) => void): (text: Text) => void {
  const told = new Set<Text>();
  return (text) => {
    if (!told.has(text)) warn(text);
    told.add(text);
  };
}
