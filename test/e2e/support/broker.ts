import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { connectAsync, type MqttClient } from "mqtt";
import { Child, freePort } from "./child";
import { until } from "./until";

/** Mosquitto on a free loopback port. What it retains is kept in `folder`. */
export class Broker {
  port = 0;
  private child?: Child;

  /** `more` is added to its configuration. */
  constructor(
    private readonly folder: string,
    private readonly more = "",
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  get url(): string {
    return `mqtt://127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    this.port ||= await freePort();
    const file = join(this.folder, "mosquitto.conf");
    const lines = [`listener ${this.port} 127.0.0.1`, "allow_anonymous true", `user ${userInfo().username}`, "persistence true"];
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(file, [...lines, `persistence_location ${this.folder}/`, this.more, ""].join("\n"));
    this.child = new Child("mosquitto", ["-c", file], { env: { PATH: `${process.env.PATH}${delimiter}/usr/sbin` } });
    await this.child.prints(/running/);
  }

  async restart(retained: "kept" | "lost"): Promise<void> {
    await this.stop();
    if (retained === "lost") rmSync(this.folder, { recursive: true });
    await this.start();
  }

  /** SIGKILL is a power cut: nothing more is saved. */
  async stop(signal: "SIGTERM" | "SIGKILL" = "SIGTERM"): Promise<void> {
    await this.child?.stop(signal);
  }

  /** Waits until it has next saved its messages by itself. */
  async autosaves(): Promise<void> {
    const count = () => this.child!.log.split("Saving in-memory database").length;
    const before = count();
    // A save is logged as it begins, so only the next one shows that it has ended.
    await until("the broker to save", () => count() >= before + 2);
  }
}

/** The way to a broker, which a test can cut while both ends go on running. */
export class Uplink {
  port = 0;
  isUp = true;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((near) => {
    if (!this.isUp) return void near.destroy();
    const far = connect(this.broker.port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      this.sockets.add(from);
      from.on("error", () => undefined).on("close", () => (this.sockets.delete(from), to.destroy()));
      from.pipe(to);
    }
  });

  constructor(private readonly broker: Broker) {}

  async open(): Promise<void> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    this.port = (this.server.address() as AddressInfo).port;
  }

  cut(): void {
    this.isUp = false;
    for (const socket of this.sockets) socket.destroy();
  }

  close(): void {
    this.cut();
    this.server.close();
  }
}

/** A client that hears every topic, and reconnects by itself. */
export class Observer {
  readonly heard: { topic: string; payload: string; retained: boolean }[] = [];

  private constructor(readonly client: MqttClient) {
    client.on("message", (topic, payload, { retain }) => this.heard.push({ topic, payload: String(payload), retained: retain }));
    // The broker is stopped on purpose.
    client.on("error", () => undefined);
  }

  static async connect(url: string): Promise<Observer> {
    const observer = new Observer(await connectAsync(url, { reconnectPeriod: 200 }));
    await observer.client.subscribeAsync("#", { qos: 1 });
    return observer;
  }

  payloads(topic: string): string[] {
    return this.heard.filter((each) => each.topic === topic).map(({ payload }) => payload);
  }

  /** Has `publish` send a command for this topic, and gives the answer. */
  async answerTo(topic: string, publish: () => Promise<unknown>) {
    const before = this.payloads(`${topic}/ack`).length;
    await publish();
    return JSON.parse(await until(`an answer on ${topic}`, () => this.payloads(`${topic}/ack`)[before]));
  }

  /** Waits until the latest payload of each topic is the one given. */
  async sees(expected: Record<string, string>): Promise<void> {
    const agrees = () => Object.entries(expected).every(([topic, payload]) => this.payloads(topic).at(-1) === payload);
    await until(JSON.stringify(expected), agrees, 60_000);
  }
}
