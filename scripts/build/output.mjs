import { existsSync, mkdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { filesUnder } from "./sources.mjs";

/** The first file of every build. Its time is when the last good build began. */
const STAMP = "dcon-bus.js";

export function isOwnOutput(outDir) {
  return filesUnder(outDir).length === 0 || existsSync(join(outDir, STAMP));
}

export function markBuilt(outDir, time) {
  utimesSync(join(outDir, STAMP), time, time);
}

export function builtAtMs(outDir) {
  return statSync(join(outDir, STAMP), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** A running Node-RED may be reading the folder, so it is never emptied and a file that is the same is left alone. */
export function writeOutput(outDir, files) {
  for (const [path, text] of files) {
    const target = join(outDir, path);
    if (existsSync(target) && readFileSync(target, "utf8") === text) continue;
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text);
  }
  for (const path of filesUnder(outDir)) if (!files.has(path)) rmSync(join(outDir, path), { force: true });
}
