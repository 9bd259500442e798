import { BusyModules } from "./stations/busy";
import { DconLineEnd } from "./line/dcon-line-end";
import { LateReplies } from "./line/late-replies";

/** What holds for a line whatever its settings, so that each bus passes the same object on to its successor. */
export class LineMemory {
  readonly lateReplies = new LateReplies();
  readonly busy = new BusyModules();
  readonly dconLineEnd = new DconLineEnd();
}
