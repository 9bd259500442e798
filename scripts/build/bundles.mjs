import { createHash } from "node:crypto";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { filesUnder, NODES, ROOT } from "./sources.mjs";

export const COMMON = "nodes/common/editor";
const PANEL = "panel/editor";

const OPTIONS = {
  absWorkingDir: ROOT,
  tsconfig: "tsconfig.editor.json",
  outfile: "editor.js",
  write: false,
  bundle: true,
  minify: true,
  target: "es2022",
  logLevel: "silent",
};

const styleSheets = (folder) => filesUnder(join(ROOT, folder)).flatMap((path) => (path.endsWith(".css") ? [`${folder}/${path}`] : []));

async function bundle(lines, options) {
  const { outputFiles } = await build({ ...OPTIONS, ...options, stdin: { contents: lines.join("\n"), resolveDir: ROOT } });
  const [script, styles] = [".js", ".css"].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending))?.text);
  return { script, styles };
}

/** A node's own code, which calls `require` for each module in `imports`. The panel and the styles count as the bus's. */
async function bundleOwn(node) {
  const extras = node === "bus" ? [`${PANEL}/index.ts`, ...styleSheets(COMMON), ...styleSheets(PANEL)] : [];
  const isOwn = (path) => path.startsWith(`nodes/${node}/`) || (node === "bus" && path.startsWith("panel/")) || extras.includes(path);
  const imports = new Set();

  function leaveOutShared({ path, resolveDir }) {
    const fromRoot = relative(ROOT, join(resolveDir, path)).replaceAll(sep, "/");
    if (isOwn(fromRoot)) return undefined;
    imports.add(fromRoot);
    return { path: fromRoot, external: true };
  }

  const lines = [`nodes/${node}/editor.ts`, ...extras].map((path) => `import "./${path}";`);
  const plugins = [{ name: "shared", setup: ({ onResolve }) => onResolve({ filter: /^\./ }, leaveOutShared) }];
  return { ...(await bundle(lines, { format: "cjs", plugins })), imports };
}

/** Declares `shared`, whose default export has every module that a node imports from outside its folder, by its path. */
async function bundleShared(ownBundles) {
  const sound = (await Promise.allSettled(ownBundles)).filter(({ status }) => status === "fulfilled");
  const paths = [...new Set(sound.flatMap(({ value }) => [...value.imports]))].sort();
  const lines = [
    ...paths.map((path, index) => `import * as module${index} from "./${path}";`),
    `export default { ${paths.map((path, index) => `"${path}": module${index}`).join(", ")} };`,
  ];
  const { script } = await bundle(lines, { format: "iife", globalName: "shared" });
  return { script, hash: createHash("sha256").update(script).digest("hex").slice(0, 12) };
}

let started;

/** The editor code of one node, and that which all share. A node that does not build fails only itself. */
export async function bundlesFor(node) {
  if (!started) {
    const own = new Map(NODES.map((each) => [each, bundleOwn(each)]));
    started = { own, shared: bundleShared(own.values()) };
  }
  const [own, shared] = await Promise.all([started.own.get(node), started.shared]);
  return { own, shared };
}
