import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const exists = (path) => existsSync(join(ROOT, path));
export const read = (path) => readFileSync(join(ROOT, path), "utf8");
export const readJson = (path) => JSON.parse(read(path));

/** The folders under `nodes/`: each node's type without `dcon-`. */
export const NODES = Object.keys(readJson("package.json")["node-red"].nodes).map((type) => type.replace(/^dcon-/, ""));

/** Relative paths, with forward slashes on every system. */
export function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(join(folder, entry.name)).map((path) => `${entry.name}/${path}`) : [entry.name],
  );
}

/** Replaces each `<!-- include name key=value -->` with `name.html` from the folder of shared parts, and `{key}` in it with the value. */
export function readWithParts(path, partsFolder) {
  return read(path).replace(/<!-- include ([\w-]+)(.*?) -->/g, (_, name, pairs) => {
    const part = readWithParts(`${partsFolder}/${name}.html`, partsFolder).trim();
    return [...pairs.matchAll(/(\w+)=(\S+)/g)].reduce((text, [, key, value]) => text.replaceAll(`{${key}}`, value), part);
  });
}
