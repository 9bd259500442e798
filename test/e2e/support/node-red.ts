import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { Comms } from "./comms";
import { until } from "./until";

const ROOT = resolve(__dirname, "../../..");
const PACKAGE = "node-red-contrib-dcon";
const START_LIMIT_MS = 90_000;
const STOP_LIMIT_MS = 20_000;

export type FlowNode = { id: string; type: string } & Record<string, unknown>;
export interface Login {
  username: string;
  password: string;
}

export interface NodeRedOptions {
  /** Deployed once /comms is connected, so that no early message is missed. If absent, the flows in `userDir` run. */
  flows?: FlowNode[];
  /** Added to settings.js, as JSON: `adminAuth`, `httpAdminRoot`, `lang`, `contextStorage`, `uiPort`... */
  settings?: Record<string, unknown>;
  /** Needed with `adminAuth`: the user that deploys and listens. */
  login?: Login;
  env?: Record<string, string>;
  /** The Node.js executable, and Node-RED's red.js. */
  node?: string;
  redJs?: string;
  /** Kept after `stop()`. This checkout is linked into it unless the package is installed there already. */
  userDir?: string;
  /** The folders of other packages to link into it, by name. */
  links?: Record<string, string>;
}

function prepareUserDir(userDir: string, { flows, settings = {}, links, login }: NodeRedOptions): void {
  for (const [name, folder] of Object.entries({ [PACKAGE]: ROOT, ...links })) {
    const installed = join(userDir, "node_modules", name);
    mkdirSync(dirname(installed), { recursive: true });
    if (!existsSync(installed)) symlinkSync(folder, installed, "junction");
  }
  if (flows) writeFileSync(join(userDir, "flows.json"), "[]");
  // The tips start on a timer, and throw if a busy machine has not built their sidebar by then.
  const noTips = { editor: { view: { "view-show-tips": false } } };
  writeFileSync(join(userDir, ".config.users.json"), JSON.stringify({ [login?.username ?? "_"]: noTips }));
  const all = {
    uiPort: 0,
    flowFile: "flows.json",
    credentialSecret: false,
    ...settings,
    uiHost: "127.0.0.1",
    telemetry: { enabled: false, updateNotification: false },
    // Monaco, the default, is a third of the work of loading the editor, and none of our dialogs has a code field.
    editorTheme: { tours: false, codeEditor: { lib: "ace" }, ...(settings.editorTheme as object), palette: { catalogues: [] } },
  };
  writeFileSync(join(userDir, "settings.js"), `module.exports = ${JSON.stringify(all)};`);
}

/** A real Node-RED in a child process, on a free loopback port. */
export class NodeRed {
  /** The admin root, with a closing slash. */
  url = "";
  /** All that the process has printed. */
  log = "";
  readonly comms = new Comms();
  readonly userDir: string;
  readonly process: ChildProcess;
  private token?: string;

  private constructor(private readonly options: NodeRedOptions) {
    this.userDir = options.userDir ?? mkdtempSync(join(tmpdir(), "dcon-e2e-"));
    prepareUserDir(this.userDir, options);
    const redJs = options.redJs ?? require.resolve("node-red/red.js");
    const args = [redJs, "--userDir", this.userDir, "--settings", join(this.userDir, "settings.js")];
    this.process = spawn(options.node ?? process.execPath, args, { cwd: this.userDir, env: { ...process.env, ...options.env } });
    for (const stream of [this.process.stdout, this.process.stderr]) stream?.setEncoding("utf8").on("data", (text) => (this.log += text));
    this.process.on("error", (error) => (this.log += error.message));
  }

  static async start(options: NodeRedOptions = {}): Promise<NodeRed> {
    const red = new NodeRed(options);
    try {
      await until("Node-RED to listen", () => !red.running || red.findUrl(), START_LIMIT_MS);
      if (!red.running) throw new Error("Node-RED exited");
      if (options.login) red.token = await red.tokenFor(options.login);
      await red.comms.connect(red.url, red.token);
      await until("the first flows to load", () => red.comms.deploys > 0, START_LIMIT_MS);
      if (options.flows) await red.deploy(options.flows);
      return red;
    } catch (error) {
      await red.stop("SIGKILL");
      throw new Error(`Node-RED did not start:\n${red.log}`, { cause: error });
    }
  }

  get running(): boolean {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  private findUrl(): string {
    return (this.url = /http:\/\/127\.0\.0\.1:\d+\/[!-~]*(?=[^!-~])/.exec(this.log)?.[0] ?? "");
  }

  async tokenFor(login: Login): Promise<string> {
    const body = { client_id: "node-red-admin", grant_type: "password", scope: "", ...login };
    const response = await this.request("POST", "auth/token", body);
    if (!response.ok) throw new Error(`${login.username} cannot log in: ${response.status}`);
    return ((await response.json()) as { access_token: string }).access_token;
  }

  /** An admin request, relative to the admin root, as the `login` user unless `headers` names another. */
  request(method: string, path: string, body?: unknown, headers: Record<string, string> = {}): Promise<Response> {
    const authorization: Record<string, string> = this.token ? { authorization: `Bearer ${this.token}` } : {};
    return fetch(this.url + path, {
      method,
      headers: { "content-type": "application/json", accept: "application/json", ...authorization, ...headers },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
  }

  private async post(path: string, body: unknown, headers?: Record<string, string>): Promise<void> {
    const response = await this.request("POST", path, body, headers);
    if (!response.ok) throw new Error(`POST ${path}: ${response.status} ${await response.text()}`);
  }

  /** Resolves once the new flows have started. */
  async deploy(flows: FlowNode[], type: "full" | "flows" | "nodes" = "full"): Promise<void> {
    const before = this.comms.deploys;
    await this.post("flows", flows, { "node-red-deployment-type": type });
    await until("the flows to start", () => this.comms.deploys > before);
  }

  /** Presses an inject node's button. With `msg`, the node sends those properties in place of its own. */
  inject(id: string, msg?: Record<string, unknown>): Promise<void> {
    const props = Object.entries(msg ?? {}).map(([p, value]) => ({ p, v: JSON.stringify(value), vt: "json" }));
    return this.post(`inject/${id}`, msg ? { __user_inject_props__: props } : {});
  }

  /** SIGKILL is a power cut: no node gets to close. */
  async stop(signal: "SIGTERM" | "SIGKILL" = "SIGTERM"): Promise<void> {
    this.comms.close();
    if (this.running) {
      const exited = once(this.process, "exit");
      const overdue = setTimeout(() => this.process.kill("SIGKILL"), STOP_LIMIT_MS);
      this.process.kill(signal);
      await exited;
      clearTimeout(overdue);
    }
    if (!this.options.userDir) rmSync(this.userDir, { recursive: true, force: true });
  }
}
