import { join } from "node:path";
import { cached } from "./cache";
import { run } from "./child";

/** Gives a Node.js of that major version: the one named by `NODE_<major>`, the running one, or conda-forge's build. */
export async function nodeOfVersion(major: number): Promise<string> {
  const named = process.env[`NODE_${major}`];
  if (named) return named;
  if (process.version.startsWith(`v${major}.`)) return process.execPath;

  const create = (prefix: string) =>
    run("micromamba", ["create", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", `nodejs=${major}`]);
  try {
    return join(await cached(`node-${major}`, create), "bin", "node");
  } catch (cause) {
    throw new Error(`This needs Node.js ${major}. Set NODE_${major} to the path of its binary, or put micromamba on PATH.`, { cause });
  }
}
