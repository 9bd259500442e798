// Lets `require` load TypeScript. tsx does that too, but its output is slow in a simulation: it redefines the name of every closure
// as that is made, and reaches every import through two getters.
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const { transformSync, version } = require("esbuild");

const CACHE = fileURLToPath(new URL("../../.scratch/compiled", import.meta.url));
const OPTIONS = { loader: "ts", format: "cjs", target: "es2022", sourcemap: "inline", sourcesContent: false, banner: '"use strict";' };

function compile(source, sourcefile) {
  const key = JSON.stringify([version, OPTIONS, sourcefile, source]);
  const cached = join(CACHE, createHash("sha1").update(key).digest("hex"));
  if (existsSync(cached)) return readFileSync(cached, "utf8");
  const { code } = transformSync(source, { ...OPTIONS, sourcefile });
  // Another worker must never read half a file.
  const draft = join(CACHE, randomUUID());
  writeFileSync(draft, code);
  renameSync(draft, cached);
  return code;
}

mkdirSync(CACHE, { recursive: true });
process.setSourceMapsEnabled(true);

require.extensions[".ts"] = (module, path) => {
  const source = readFileSync(path, "utf8");
  module._compile(compile(source, path), path);
  // Only a variable needs its getter.
  if (module.exports.__esModule && !/^export let /m.test(source)) {
    module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });
  }
};
