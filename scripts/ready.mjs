// Installs and builds whatever is missing, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { builtAtMs } from "./build/output.mjs";
import { exists, readJson, ROOT } from "./build/sources.mjs";

const SOURCES = ["src", "nodes", "panel", "locales", "icons", "scripts", "package.json", "tsconfig.json"];

function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: "inherit", ...options });
  if (error) console.error(error.message);
  if (status !== 0) process.exit(status ?? 1);
}

/** A folder's own time counts too: it is all that tells of a deleted file. */
function changedAtMs(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  const inside = stats?.isDirectory() ? readdirSync(path).map((name) => changedAtMs(join(path, name))) : [];
  return Math.max(stats?.mtimeMs ?? 0, ...inside);
}

const { dependencies, devDependencies } = readJson("package.json");
if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => exists(`node_modules/${name}/package.json`))) {
  console.log("Installing dependencies...");
  // On Windows npm is a batch file, which only a shell runs.
  run("npm install --include=dev --no-audit --no-fund", [], { shell: true });
}

if (builtAtMs(join(ROOT, "dist")) < Math.max(...SOURCES.map((path) => changedAtMs(join(ROOT, path))))) {
  console.log("Building...");
  run(process.execPath, ["scripts/build.mjs"]);
}
