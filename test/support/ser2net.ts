import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { SerialEnd } from "./far-ends";

export interface Ser2netOptions {
  /** Clients at a time [1]. Each hears all that the line says. */
  readonly maxConnections?: number;
  /** Closes a connection that has been idle for this many seconds [never]. */
  readonly timeoutSeconds?: number;
  /** A client too many replaces an earlier one, as in Debian's sample configuration [off]. */
  readonly kickOldUser?: boolean;
}

const HOST = "127.0.0.1";
const TCP_STATES = { established: "01", listening: "0A" };

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** From the kernel's table, since a trial connection would count as a client. */
function sockets(port: number, state: keyof typeof TCP_STATES) {
  const local = `0100007F:${port.toString(16).toUpperCase().padStart(4, "0")}`;
  const rows = readFileSync("/proc/net/tcp", "latin1").split("\n");
  return rows.map((row) => row.trim().split(/\s+/)).filter((row) => row[1] === local && row[3] === TCP_STATES[state]);
}

/** Debian's ser2net on the loopback address, in real time. Its serial side is `line`: a simulated line, or a scripted one. */
export async function startSer2net(line: Parameters<SerialEnd["serve"]>[0], options: Ser2netOptions = {}) {
  const { maxConnections = 1, timeoutSeconds = 0, kickOldUser = false } = options;
  const far = new SerialEnd();
  await far.plugIn();
  // ser2net has the device open only while it has a client. In between, a terminal would echo a late reply as a request.
  execFileSync("stty", ["-F", far.device, "raw", "-echo"]);
  await far.serve(line);

  const port = await freePort();
  const file = `${far.config.path}.yaml`;
  writeFileSync(
    file,
    [
      "connection: &line",
      `  accepter: tcp(nodelay),${HOST},${port}`,
      `  connector: serialdev(nouucplock),${far.device},9600n81,local`,
      `  timeout: ${timeoutSeconds}`,
      "  options:",
      `    max-connections: ${maxConnections}`,
      `    kickolduser: ${kickOldUser}`,
      "",
    ].join("\n"),
  );
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn("ser2net", ["-d", "-c", file], { env, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  let running = true;
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
  child.on("error", (error) => (log += error.message));
  const ended = new Promise((resolve) => child.once("close", resolve)).then(() => (running = false));

  async function stop() {
    child.kill("SIGKILL");
    await ended;
    await far.dispose();
  }

  for (const giveUpAt = Date.now() + 10_000; sockets(port, "listening").length === 0; await sleep(10)) {
    if (running && Date.now() < giveUpAt) continue;
    await stop();
    throw new Error(`ser2net did not start. Is Debian's package installed? ${log}`);
  }
  return {
    /** The bus's saved fields for reaching it. */
    config: { transport: "tcp", host: HOST, port },
    /** Its serial side, with the count of bytes in each direction. */
    far,
    /** The address and port of each client that is connected now. */
    clients: () => sockets(port, "established").map((row) => row[2]),
    stop,
  };
}

export type Ser2net = Awaited<ReturnType<typeof startSer2net>>;
