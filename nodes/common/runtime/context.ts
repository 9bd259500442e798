// What passes between a node's own code and the life cycle that all flow nodes share.
import type { Node, NodeAPI } from "node-red";
import type { Owner } from "../../../src/bus";
import type { WriteTarget } from "../../../src/features/failed-writes";
import type { Devices } from "../../../src/modules/devices";
import type { Caller } from "../../../src/modules/handle";
import type { Network } from "../../../src/network";
import type { SimulatedLine } from "../../../src/simulator";
import type { Text } from "../../../src/text";
import { Addressees } from "./addressees";
import type { Result } from "./result";
import type { Message, Settings } from "./settings";
import { Status } from "./status";

export type Handler = (msg: Message) => Promise<Result>;

/** What a node's setup has to work with. */
export interface Context {
  readonly RED: NodeAPI;
  readonly node: Node;
  /** The ids of its tab, of each subflow instance around it, and its own, as they are saved. */
  readonly path: readonly string[];
  readonly settings: Settings;
  readonly network: Network;
  readonly simulator: SimulatedLine | undefined;
  readonly owner: Owner;
  readonly status: Status;
  readonly addressees: Addressees;
  /** Without a message, the node is polling. */
  caller(msg: Message | undefined): Caller;
  /** Runs once all settings have proved right and the port has been asked for. */
  onStart(start: () => void): void;
  /** Runs after the node's last request has ended, while the port is still open. */
  onStop(stop: () => unknown): void;
  /** After each deploy that has left the node running, it is started anew if `isOutdated` says so, even if its setup had failed. */
  restartIf(isOutdated: () => boolean): void;
  /** A result or a failure that no message asked for. */
  emit(result: Result): void;
  fail(error: unknown): void;
  /** As `fail`, but it leaves the status as it is. */
  raise(error: unknown): void;
  warn(text: Text): void;
  /** For the log alone, and not the debug sidebar. */
  inform(text: Text): void;
}

export interface NodeSpec {
  setup(context: Context): Handler | undefined;
  /** Whether the node, so set, works with no message. A wrong setting then goes to Catch at once, as no message will carry it there. */
  selfStarting?(settings: Settings): boolean;
  /** The module whose outputs the message asks to set, if any. If the write fails, the nodes that read them send their next reading. */
  writes?(settings: Settings, msg: Message, devices: Devices): WriteTarget | undefined;
}
