import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { connectAsync, type MqttClient } from "mqtt";
import { Child, freePort } from "./child";
import { until } from "./until";

/** Mosquitto on a free loopback port. What it retains is kept in `folder`. */
export class Broker {
  private child?: Child;
  private port = 0;

  constructor(private readonly folder: string) {}

  get url(): string {
    return `mqtt://127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    this.port ||= await freePort();
    const file = join(this.folder, "mosquitto.conf");
    const lines = [`listener ${this.port} 127.0.0.1`, "allow_anonymous true", `user ${userInfo().username}`, "persistence true"];
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(file, [...lines, `persistence_location ${this.folder}/`, ""].join("\n"));
    this.child = new Child("mosquitto", ["-c", file], { env: { PATH: `${process.env.PATH}${delimiter}/usr/sbin` } });
    await this.child.prints(/running/);
  }

  async restart(retained: "kept" | "lost"): Promise<void> {
    await this.stop();
    if (retained === "lost") rmSync(this.folder, { recursive: true });
    await this.start();
  }

  async stop(): Promise<void> {
    await this.child?.stop("SIGTERM");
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

  /** Waits until the latest payload of each topic is the one given. */
  async sees(expected: Record<string, string>): Promise<void> {
    const agrees = () => Object.entries(expected).every(([topic, payload]) => this.payloads(topic).at(-1) === payload);
    await until(JSON.stringify(expected), agrees, 60_000);
  }
}
