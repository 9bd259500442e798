import type { Node, NodeStatus } from "node-red";
import type { Bus } from "../../../src/bus";
import type { Timer } from "../../../src/clock";
import { DconError, type ErrorCode } from "../../../src/errors";
import { NotFitted } from "../../../src/modules/devices";
import type { Module } from "../../../src/modules/module";
import type { Modules } from "../../../src/modules/modules";
import { showAddress, stationKey, type Station } from "../../../src/protocol/address";
import { excerpt, t, type Text, type TextValue, type Translations } from "../../../src/text";
import { hasPassed } from "./causes";

type Latest =
  | { readonly kind: "none" }
  | { readonly kind: "value" | "warning"; readonly summary: TextValue }
  | {
      readonly kind: "error";
      readonly code?: ErrorCode;
      readonly at: number;
      readonly isMended?: () => boolean;
      readonly summary?: TextValue;
    }
  /** An error whose cause has passed. What was asked for is still not done. */
  | { readonly kind: "failed" };

interface States {
  readonly link: string;
  readonly module: string;
  readonly overloaded: boolean;
  readonly code?: ErrorCode;
  readonly device?: string;
}

/** A fault that no result of the node ends. */
export interface Obstacle {
  readonly code: ErrorCode;
  readonly summary: TextValue;
}

const THROTTLE_MS = 250;
const REVIEW_MS = 1000;

export const SHORT: Readonly<Record<ErrorCode, Text>> = {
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
  NO_VALUE: t`no value`,
  STORE_FAILED: t`context store failed`,
  MISMATCH: t`mismatch`,
  NOT_FITTED: t`not fitted`,
};

/** A node's status: the link first, then the module, then its own latest result. Status nodes find the states in `status.dcon`. */
export class Status {
  /** The module that the node is set to, or else the one that its latest result is from. */
  station: Station | undefined;
  /** For a node that has no module: the one that its latest finished request went to. */
  addressee: Station | undefined;
  /** The node's own next poll will soon tell whether an error is over. */
  pollsOften = false;
  /** Each throws while the node conflicts with others, as over a module's model. A deploy can mend that without restarting this node. */
  readonly checks: (() => unknown)[] = [];
  private modules: Modules | undefined;
  private latest: Latest = { kind: "none" };
  private obstacle: Obstacle | undefined;
  private shown = "";
  private throttle: Timer | undefined;
  private review: Timer | undefined;
  private stale = false;

  constructor(
    private readonly node: Node,
    private readonly translations: Translations,
  ) {}

  get showsResult(): boolean {
    return this.latest.kind === "value" || this.latest.kind === "warning";
  }

  concerns(station: Station): boolean {
    return this.station !== undefined && stationKey(station) === stationKey(this.station);
  }

  /** Shows the states of the bus's link and of the node's module, until the returned function is called. */
  follow(modules: Modules): () => void {
    const { bus } = modules;
    const show = (): void => this.show();
    const onModule = (station: Station): void => {
      if (this.concerns(station)) this.show();
    };
    const onChecked = ({ station }: Module): void => onModule(station);
    bus.on("link", show).on("overload", show).on("module", onModule);
    this.modules = modules.on("checked", onChecked);
    this.show();
    return () => {
      bus.off("link", show).off("overload", show).off("module", onModule);
      modules.off("checked", onChecked);
      this.throttle?.cancel();
      this.review?.cancel();
      this.modules = undefined;
    };
  }

  value(summary: TextValue, warning = false): void {
    this.update({ kind: warning ? "warning" : "value", summary });
  }

  error(error: unknown): void {
    if (!(error instanceof NotFitted)) return this.fail(error instanceof DconError ? error.code : undefined);
    this.update({ kind: "error", code: error.code, at: 0, summary: t`${excerpt(error.device.name)} ${SHORT.NOT_FITTED}` });
  }

  /** Another caller has found the module's watchdog tripped. An error of the node's own goes first. */
  tripped(): void {
    if (this.latest.kind !== "error") this.fail("WATCHDOG_TRIPPED");
  }

  untripped(): void {
    if (this.latest.kind === "error" && this.latest.code === "WATCHDOG_TRIPPED") this.update({ kind: "none" });
  }

  /** The result that it shows no longer holds. */
  withdrawResult(): void {
    if (this.showsResult) this.update({ kind: "none" });
  }

  /** The module answers, and has no value to give. */
  noValue(summary: TextValue): void {
    this.update({ kind: "error", code: "NO_VALUE", at: this.bus?.clock.now() ?? 0, summary });
  }

  /** Shows the obstacle in place of any result, until it is called without one. */
  blockedBy(obstacle: Obstacle | undefined): void {
    this.obstacle = obstacle;
    this.show();
  }

  repeat(): void {
    this.shown = "";
    this.show();
  }

  private get bus(): Bus | undefined {
    return this.modules?.bus;
  }

  private fail(code: ErrorCode | undefined): void {
    const conflicts = (code === "BAD_CONFIG" || code === "UNSUPPORTED") && !this.agrees();
    this.update({ kind: "error", code, at: this.bus?.clock.now() ?? 0, isMended: conflicts ? () => this.agrees() : undefined });
  }

  private agrees(): boolean {
    try {
      for (const check of this.checks) check();
      return true;
    } catch {
      return false;
    }
  }

  /** Looks at a red status again in a while, since some causes end with no event, such as a queue that empties. */
  private reviewLater(wasOffline: boolean): void {
    const { bus } = this;
    this.review = bus?.clock.after(REVIEW_MS, () => {
      const { latest, station } = this;
      // The bus gives up an address that only messages name, and then knows nothing of it.
      if (wasOffline) this.latest = station && bus.station(station).state === "unknown" ? { kind: "failed" } : latest;
      else if (latest.kind === "error" && latest.isMended?.()) this.latest = { kind: "none" };
      else if (latest.kind === "error" && hasPassed(latest.code, latest.at, bus, station ?? this.addressee))
        this.latest = { kind: "failed" };
      this.show();
    });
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
    const link = bus?.link;
    const module = bus && station ? bus.station(station).state : "unknown";
    // The link's and the module's states show these errors, so the node need not keep them once those have recovered.
    if (this.latest.kind === "error" && ["NOT_CONNECTED", "OFFLINE"].includes(this.latest.code ?? "")) this.latest = { kind: "none" };
    if (link?.kind === "down" || module === "offline") this.latest = { kind: "none" };
    const guard = station && this.modules?.find(station)?.guard;
    // So does the device's check. A value from before it failed is not shown again either.
    const isMismatch = this.latest.kind === "error" && this.latest.code === "MISMATCH";
    if (guard?.mismatch && (isMismatch || this.showsResult)) this.latest = { kind: "none" };
    const own = this.obstacle?.code ?? (this.latest.kind === "error" ? this.latest.code : guard?.mismatch?.code);
    const code = link?.kind === "down" ? link.error.code : module === "offline" ? "OFFLINE" : own;
    const device = station && this.modules?.devices.at(station)?.name;
    const dcon = {
      link: link?.kind ?? "idle",
      module,
      overloaded: bus?.load.overloaded ?? false,
      ...(code && { code }),
      ...(device && { device }),
    };
    const [fill, shape, text] = this.look(dcon);
    const status = { fill, shape, text: t`${text}`.render(this.translations), dcon };
    const key = JSON.stringify(status);
    this.stale = false;
    if (key !== this.shown) this.node.status(status);
    this.shown = key;
    this.review?.cancel();
    if (!this.pollsOften && code && link?.kind !== "down") this.reviewLater(module === "offline");
  }

  private look({ link, module, overloaded, code, device }: States): [NodeStatus["fill"], NodeStatus["shape"], TextValue] {
    const { latest, station } = this;
    if (link === "down") return ["red", "ring", SHORT[code ?? "NOT_CONNECTED"]];
    if (this.obstacle) return ["red", "ring", this.obstacle.summary];
    const shape = module === "offline" ? "ring" : "dot";
    if (latest.kind === "error" && latest.summary)
      return code === "NOT_FITTED" ? ["grey", "ring", latest.summary] : ["red", shape, latest.summary];
    const who = device === undefined ? station && showAddress(station.address) : excerpt(device);
    if (code) return ["red", shape, who ? t`${who} ${SHORT[code]}` : SHORT[code]];
    if (latest.kind === "error") return ["red", "dot", t`error`];
    if (link !== "up") return ["yellow", "ring", t`connecting`];
    if (latest.kind === "failed") return ["yellow", "ring", t`last request failed`];
    const text = latest.kind === "none" ? t`connected` : latest.summary;
    if (overloaded) return ["yellow", "dot", t`${text} (bus overloaded)`];
    return [latest.kind === "warning" ? "yellow" : "green", latest.kind === "none" ? "ring" : "dot", text];
  }
}
