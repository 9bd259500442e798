import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { run } from "./child";
import { ROOT } from "./scratch";

/** Gives a Node.js of that major version: the one named by `NODE_<major>`, the running one, or conda-forge's build. */
export async function nodeOfVersion(major: number): Promise<string> {
  const named = process.env[`NODE_${major}`];
  if (named) return named;
  if (process.version.startsWith(`v${major}.`)) return process.execPath;

  const prefix = join(ROOT, ".scratch", `node-${major}`);
  const node = join(prefix, "bin", "node");
  if (existsSync(node)) return node;
  try {
    await run("micromamba", ["create", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", `nodejs=${major}`]);
  } catch (cause) {
    rmSync(prefix, { recursive: true, force: true });
    throw new Error(`This needs Node.js ${major}. Set NODE_${major} to the path of its binary, or put micromamba on PATH.`, { cause });
  }
  return node;
}
