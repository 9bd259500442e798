import type { Level } from "../../src/dialects/readings";
import { LatchWatch, LatchWatches } from "../../src/features/digital/latch-watch";
import type { Module } from "../../src/modules/module";
import { stationKey } from "../../src/protocol/address";
import type { Context } from "../common/runtime/context";
import { Handovers } from "../common/runtime/handovers";

/** Long enough for any deploy. A node that is enabled again much later must not tell of an old event. */
const KEPT_MS = 60_000;

const handovers = new Handovers<{ readonly unseen: number; readonly at: number }>();

/** The node's view of one module's latches. What was cleared but not yet sent on outlasts a redeploy. */
export function openWatch({ RED, node, network: { bus }, onStop }: Context, module: Module, level: Level): LatchWatch {
  const key = `${node.id} ${bus.lineName} ${stationKey(module.station)} ${level}`;
  const left = handovers.take(RED, key);
  const watch = new LatchWatch(level);
  if (left && bus.clock.now() - left.at < KEPT_MS) watch.unseen = left.unseen;
  const { watches } = module.part(LatchWatches);
  watches.add(watch);
  onStop(async () => {
    // The exchange that is under way may clear something too.
    await bus.settled(module.station);
    watches.delete(watch);
    if (watch.unseen !== 0) handovers.leave(RED, key, { unseen: watch.unseen, at: bus.clock.now() });
  });
  return watch;
}
