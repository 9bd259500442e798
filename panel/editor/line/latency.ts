import type { BusStatus } from "../../contract";
import { box, say, setText, span } from "../ui";

/** A USB adapter's latency while it is high, and how to lower it. */
export class LatencyView {
  private readonly text = span("");
  private readonly command = box("dcon-command");
  readonly element = box("dcon-notice dcon-latency").append(this.text, this.command).hide();

  show(latency: BusStatus["highLatency"]): void {
    this.element.toggle(latency !== undefined);
    if (!latency) return;
    const { ms, file, lowLatency } = latency;
    setText(this.text, lowLatency ? say("latency.failed", { ms }) : say("latency.off", { ms }));
    setText(this.command, `echo 1 | sudo tee ${file}`).toggle(lowLatency);
  }
}
