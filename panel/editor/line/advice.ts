import type { BusStatus } from "../../contract";
import { box } from "../ui";
import { LatencyView } from "./latency";
import { UsersView } from "./users";

/** What slows the line down. It takes no room while nothing does. */
export class LineAdvice {
  private readonly latency = new LatencyView();
  private readonly users = new UsersView();
  readonly element = box("dcon-line-advice").append(this.users.element, this.latency.element);

  show(status: BusStatus | undefined): void {
    this.users.show(status?.link === "up" ? status.userGroups : []);
    this.latency.show(status?.highLatency);
  }
}
