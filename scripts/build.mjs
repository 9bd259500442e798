// Usage: node scripts/build.mjs [outDir]. Prints nothing on success, because `npm pack` prints its result to the same stream.
import { join, resolve } from "node:path";
import { editorHtml } from "./build/editor.mjs";
import { catalog, help, LANGUAGES } from "./build/locales.mjs";
import { isOwnOutput, markBuilt, writeOutput } from "./build/output.mjs";
import { compileRuntime } from "./build/runtime.mjs";
import { filesUnder, NODES, read, ROOT } from "./build/sources.mjs";

const startedAt = new Date();
const outDir = resolve(process.argv[2] ?? join(ROOT, "dist"));
if (!isOwnOutput(outDir)) {
  console.error(`${outDir} holds files that are not from a build, and they would be removed. Give a new or empty folder.`);
  process.exit(1);
}

const files = new Map();
const problems = [];

/** One broken part must not hide the other problems, nor keep the sound parts from being built. */
async function add(path, make) {
  try {
    files.set(path, await make());
  } catch (error) {
    problems.push(`${path}: ${error.message}`);
  }
}

for (const node of NODES) {
  files.set(`dcon-${node}.js`, `module.exports = require("./nodes/${node}/runtime");\n`);
  await add(`dcon-${node}.html`, () => editorHtml(node));
  for (const language of LANGUAGES) {
    await add(`locales/${language}/dcon-${node}.json`, () => JSON.stringify(catalog(language, node)));
    await add(`locales/${language}/dcon-${node}.html`, () => help(language, node));
  }
}
for (const icon of filesUnder(join(ROOT, "icons"))) files.set(`icons/${icon}`, read(`icons/${icon}`));
problems.push(...compileRuntime((path, text) => files.set(path, text)));

writeOutput(outDir, files);
markBuilt(outDir, problems.length === 0 ? startedAt : new Date(0));
if (problems.length > 0) {
  console.error(problems.join("\n"));
  process.exitCode = 1;
}
