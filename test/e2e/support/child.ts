import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { until } from "./until";

const RUN_LIMIT_MS = 600_000;

/** A program that a test has started. */
export class Child {
  /** All that it has printed, on both streams. */
  log = "";
  stdout = "";
  /** The exit code or the signal, once it has ended and so has everything that shares its streams. */
  readonly ended: Promise<number | string | null>;
  private readonly process: ChildProcess;
  private running = true;

  constructor(
    command: string,
    args: string[],
    private readonly options: SpawnOptions = {},
  ) {
    this.process = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [this.process.stdout, this.process.stderr]) stream?.setEncoding("utf8").on("data", (text) => (this.log += text));
    this.process.stdout?.on("data", (text) => (this.stdout += text));
    this.process.on("error", (error) => (this.log += `${error.message}: is it installed? See .ci/run.`));
    this.ended = new Promise((resolve) => {
      this.process.on("close", (code, signal) => {
        this.running = false;
        resolve(code ?? signal);
      });
    });
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  async prints(pattern: RegExp, limitMs = 60_000): Promise<void> {
    await until(String(pattern), () => !this.running || pattern.test(this.log), limitMs).catch(() => undefined);
    if (!pattern.test(this.log)) throw new Error(`${this.process.spawnfile} did not print ${pattern}:\n${this.log}`);
  }

  /** If it is `detached`, its children get the signal too, as from a terminal. */
  stop(signal: NodeJS.Signals = "SIGKILL"): Promise<number | string | null> {
    if (this.options.detached && this.running && this.process.pid) process.kill(-this.process.pid, signal);
    else this.process.kill(signal);
    return this.ended;
  }
}

/** Runs a program to its end, and gives its standard output. */
export async function run(command: string, args: string[], options?: SpawnOptions): Promise<string> {
  const child = new Child(command, args, { timeout: RUN_LIMIT_MS, ...options });
  const status = await child.ended;
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${status}:\n${child.log}`);
  return child.stdout;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
