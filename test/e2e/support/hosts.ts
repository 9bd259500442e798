/**
 * Each Node-RED that the package supports, with this checkout's build loaded:
 *
 *   for (const host of HOSTS) {
 *     describe(`… on ${host.name}`, () => {
 *       before(async function () {
 *         this.timeout(INSTALL_LIMIT_MS);
 *         red = await startHost(host, { flows, packages: ["@flowfuse/node-red-dashboard@1"] });
 *         ({ page, errors } = await openEditor(browser, red.url, { language: "zh-CN", theme: host.themes.at(-1) }));
 *       });
 *       after(() => red?.stop());
 *
 * Node-RED 5 and the packages are installed into `.scratch/` by the first test that needs them.
 */
import { join } from "node:path";
import type { Theme } from "./browser";
import { cached } from "./cache";
import { NodeRed, type NodeRedOptions } from "./node-red";
import { nodeOfVersion } from "./node-version";
import { installInto } from "./npm";

export const INSTALL_LIMIT_MS = 900_000;

export interface Host {
  name: string;
  /** The major versions of Node-RED, and of the oldest Node.js that runs both it and this package. */
  nodeRed: number;
  node: number;
  themes: Theme[];
}

export const NODE_RED_4: Host = { name: "Node-RED 4", nodeRed: 4, node: 20, themes: ["light"] };
export const NODE_RED_5: Host = { name: "Node-RED 5", nodeRed: 5, node: 22, themes: ["light", "dark"] };
export const HOSTS = [NODE_RED_4, NODE_RED_5];

export interface HostOptions extends Omit<NodeRedOptions, "node" | "redJs" | "links"> {
  /** Other nodes to load, as `npm install` names them. */
  packages?: string[];
}

/** Gives the package's name and its folder. */
async function installed(spec: string, node: string): Promise<[string, string]> {
  const name = spec.replace(/(?<=.)@.*/, "");
  const folder = await cached(spec.replace(/^@/, "").replace(/[^\w.]+/g, "-"), (into) => installInto(into, [spec], node));
  return [name, join(folder, "node_modules", name)];
}

/** The `red.js` of this Node-RED as npm installs it, without the checkout's overrides. */
export async function publishedRedJs(host: Host, node: string): Promise<string> {
  const [, folder] = await installed(`node-red@${host.nodeRed}`, node);
  return join(folder, "red.js");
}

export async function startHost(host: Host, { packages = [], ...options }: HostOptions = {}): Promise<NodeRed> {
  // Node-RED 4 is a dependency of this checkout, and runs on any Node.js that the tests run on.
  const own = host === NODE_RED_4;
  const node = own ? process.execPath : await nodeOfVersion(host.node);
  const redJs = own ? undefined : await publishedRedJs(host, node);
  const links: Record<string, string> = {};
  for (const spec of packages) {
    const [name, folder] = await installed(spec, node);
    links[name] = folder;
  }
  return NodeRed.start({ ...options, node, redJs, links });
}
