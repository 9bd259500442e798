import type { BusStatus } from "../../contract";
import { box } from "../ui";
import { LatencyView } from "./latency";

/** What slows the line down. It takes no room while nothing does. */
export class LineAdvice {
  private readonly latency = new LatencyView();
  readonly element = box("dcon-line-advice").append(this.latency.element);

  show(status: BusStatus | undefined): void {
    this.latency.show(status?.highLatency);
  }
}
