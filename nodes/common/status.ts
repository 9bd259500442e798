import type { Node, NodeStatus } from "node-red";
import type { Bus } from "../../src/bus/bus";
import type { Timer } from "../../src/clock";
import { DconError, type ErrorCode } from "../../src/errors";
import { showAddress, stationKey, type Station } from "../../src/protocol/address";
import { t, type Text, type TextValue, type Translations } from "../../src/text";

type Latest =
  | { readonly kind: "none" }
  | { readonly kind: "value" | "warning"; readonly summary: TextValue }
  | { readonly kind: "error"; readonly code?: ErrorCode };

interface States {
  readonly link: string;
  readonly module: string;
  readonly overloaded: boolean;
  readonly code?: ErrorCode;
}

const THROTTLE_MS = 250;

const SHORT: Readonly<Record<ErrorCode, Text>> = {
  BAD_CONFIG: t`bad setting`,
  BAD_INPUT: t`bad input`,
  UNKNOWN_MODEL: t`choose the model`,
  UNSUPPORTED: t`not supported`,
  NOT_CONNECTED: t`not connected`,
  TIMEOUT: t`no reply`,
  OFFLINE: t`offline`,
  CHECKSUM: t`bad checksum`,
  BAD_REPLY: t`bad reply`,
  REJECTED: t`refused`,
  MODBUS_EXCEPTION: t`Modbus exception`,
  WATCHDOG_TRIPPED: t`watchdog tripped`,
  QUEUE_FULL: t`queue full`,
  EXPIRED: t`waited too long`,
  CLOSED: t`stopped`,
};

/** A node's status: the link first, then the module, then its own latest result. Status nodes find the states in `status.dcon`. */
export class Status {
  /** The module that the node is set to, or last worked on. */
  station: Station | undefined;
  private bus: Bus | undefined;
  private latest: Latest = { kind: "none" };
  private shown = "";
  private throttle: Timer | undefined;
  private stale = false;

  constructor(
    private readonly node: Node,
    private readonly translations: Translations,
  ) {}

  concerns(station: Station): boolean {
    return this.station !== undefined && stationKey(station) === stationKey(this.station);
  }

  /** Until the returned function is called. */
  follow(bus: Bus): () => void {
    const show = (): void => this.show();
    const onModule = (station: Station): void => {
      if (this.concerns(station)) this.show();
    };
    this.bus = bus.on("link", show).on("overload", show).on("module", onModule);
    this.show();
    return () => {
      bus.off("link", show).off("overload", show).off("module", onModule);
      this.throttle?.cancel();
      this.bus = undefined;
    };
  }

  value(summary: TextValue, warning = false): void {
    this.update({ kind: warning ? "warning" : "value", summary });
  }

  error(error: unknown): void {
    this.update({ kind: "error", code: error instanceof DconError ? error.code : undefined });
  }

  repeat(): void {
    this.shown = "";
    this.show();
  }

  /** A change between working and failing shows at once; the rest is throttled. */
  private update(latest: Latest): void {
    const urgent = latest.kind !== this.latest.kind;
    this.latest = latest;
    this.stale = true;
    if (urgent || !this.throttle) this.show();
    this.throttle ??= this.cool();
  }

  private cool(): Timer | undefined {
    return this.bus?.clock.after(THROTTLE_MS, () => {
      this.throttle = this.stale ? this.cool() : undefined;
      if (this.stale) this.show();
    });
  }

  private show(): void {
    const { bus, station } = this;
    const link = bus?.link.state;
    const module = bus && station ? bus.health.stateOf(station) : "unknown";
    // Such an error is told by the states themselves, and is over when they are.
    if (this.latest.kind === "error" && ["NOT_CONNECTED", "OFFLINE"].includes(this.latest.code ?? "")) this.latest = { kind: "none" };
    if (link?.kind === "down" || module === "offline") this.latest = { kind: "none" };
    const own = this.latest.kind === "error" ? this.latest.code : undefined;
    const code = link?.kind === "down" ? link.error.code : module === "offline" ? "OFFLINE" : own;
    const dcon = { link: link?.kind ?? "idle", module, overloaded: bus?.load.overloaded ?? false, ...(code && { code }) };
    const [fill, shape, text] = this.look(dcon);
    const status = { fill, shape, text: t`${text}`.render(this.translations), dcon };
    const key = JSON.stringify(status);
    this.stale = false;
    if (key !== this.shown) this.node.status(status);
    this.shown = key;
  }

  private look({ link, module, overloaded, code }: States): [NodeStatus["fill"], NodeStatus["shape"], TextValue] {
    const { latest, station } = this;
    if (link === "down") return ["red", "ring", SHORT[code ?? "NOT_CONNECTED"]];
    const shape = module === "offline" ? "ring" : "dot";
    if (code) return ["red", shape, station ? t`${showAddress(station.address)} ${SHORT[code]}` : SHORT[code]];
    if (latest.kind === "error") return ["red", "dot", t`error`];
    if (link !== "up") return ["yellow", "ring", t`connecting`];
    const text = latest.kind === "none" ? t`connected` : latest.summary;
    if (overloaded) return ["yellow", "dot", t`${text} (bus overloaded)`];
    return [latest.kind === "warning" ? "yellow" : "green", latest.kind === "none" ? "ring" : "dot", text];
  }
}
