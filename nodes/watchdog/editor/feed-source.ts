import { readAddress } from "../../../src/protocol/address";
import type { Draft } from "../../common/editor/draft";
import { deviceOf } from "../../common/editor/known";
import { RED, translatorFor, type EditorNode } from "../../common/editor/red";

/** A tripped module refuses writes, and a write that fails sends no message on. So feeds that follow its writes never end a trip. */
export function remarkOnFeedSource(draft: Draft): string | undefined {
  if (!draft.is("mode", "heartbeat") || !draft.mayBeOn("autoReset")) return undefined;
  const { device } = draft;
  const writesThisModule = (node: EditorNode): boolean =>
    ["dcon-dio-write", "dcon-analog-write"].includes(node.type) &&
    node.bus === draft.text("bus") &&
    (device ? deviceOf(node) === device : readAddress(node.address) === readAddress(draft.get("address")));
  const sources = RED.nodes.filterLinks({ target: { id: draft.nodeId } }).map(({ source }) => source);
  return sources.length > 0 && sources.every(writesThisModule) ? translatorFor("dcon-watchdog")("node.feedAfterWrite") : undefined;
}
