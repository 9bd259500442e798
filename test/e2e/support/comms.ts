import { once } from "node:events";
import WebSocket from "ws";
import { until } from "./until";

export interface Debug {
  /** The debug node's id, or that of a node which warned or raised an uncaught error. */
  id: string;
  name?: string;
  topic?: string;
  /** 20 for an error, 30 for a warning. */
  level?: number;
  /** What the debug node shows: the payload, or the whole message. */
  value: unknown;
}

export interface Status {
  id: string;
  text?: string;
  fill?: string;
  shape?: string;
}

function decode(text: string, format = ""): unknown {
  if (format === "null") return null;
  return /^(Object|array|number|boolean)/.test(format) && text !== "NaN" ? JSON.parse(text) : text;
}

/** What the editor would be told over /comms, collected in order. */
export class Comms {
  readonly debugs: Debug[] = [];
  readonly statuses: Status[] = [];
  /** How often the flows have started. */
  deploys = 0;
  private socket?: WebSocket;

  async connect(adminUrl: string, token?: string): Promise<void> {
    const socket = (this.socket = new WebSocket(`${adminUrl.replace(/^http/, "ws")}comms`));
    await once(socket, "open");
    // A killed Node-RED resets the connection.
    socket.on("error", () => socket.terminate());
    if (token) {
      socket.send(JSON.stringify({ auth: token }));
      await once(socket, "message");
    }
    socket.on("message", (text) => this.receive(String(text)));
    for (const topic of ["debug", "status/#", "notification/#"]) socket.send(JSON.stringify({ subscribe: topic }));
  }

  private receive(text: string): void {
    for (const { topic = "", data } of [JSON.parse(text)].flat()) {
      if (topic === "debug") this.debugs.push({ ...data, value: decode(data.msg, data.format) });
      else if (topic.startsWith("status/")) this.statuses.push({ ...data, id: topic.slice("status/".length) });
      else if (topic === "notification/runtime-deploy") this.deploys++;
    }
  }

  /** Everything that one debug node has shown. */
  values(id: string): unknown[] {
    return this.debugs.filter((debug) => debug.id === id).map(({ value }) => value);
  }

  /** The first value of that debug node that passes `test`, whether it has come yet or not. `clear()` forgets the past. */
  async debug<T = unknown>(id: string, test: (value: T) => boolean = () => true, limitMs?: number): Promise<T> {
    const find = () => this.debugs.find((debug) => debug.id === id && test(debug.value as T));
    return (await until(`a fitting message at ${id}`, find, limitMs)).value as T;
  }

  status(id: string, test: (status: Status) => boolean = () => true, limitMs?: number): Promise<Status> {
    return until(`a fitting status of ${id}`, () => this.statuses.find((status) => status.id === id && test(status)), limitMs);
  }

  clear(): void {
    this.debugs.length = 0;
    this.statuses.length = 0;
  }

  close(): void {
    this.socket?.terminate();
  }
}
