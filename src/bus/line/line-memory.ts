import { DconLineEnd } from "./dcon-line-end";
import { PendingReplies } from "./pending-replies";

/** What the frames so far have left on a line. A deploy does not undo that, so each bus passes this object on to its successor. */
export class LineMemory {
  readonly pendingReplies = new PendingReplies();
  readonly dconLineEnd = new DconLineEnd();
  /** For how long a new connection may still deliver a reply that cannot be told from the next request's. */
  drainMs = 0;
}
