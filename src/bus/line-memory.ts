import { BusyModules } from "./busy";
import { LateReplies } from "./late-replies";
import { ScanNoise } from "./scan-noise";

/** What holds for a line whatever its settings, so that each bus passes the same object on to its successor. */
export class LineMemory {
  readonly lateReplies = new LateReplies();
  readonly busy = new BusyModules();
  readonly scanNoise = new ScanNoise();
}
