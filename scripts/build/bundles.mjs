import { createHash } from "node:crypto";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { sentencesIn } from "./sentences.mjs";
import { filesUnder, NODES, readJson, ROOT } from "./sources.mjs";

export const COMMON = "nodes/common/editor";
const PANEL = "panel/editor";
const TRANSLATIONS = "locales/zh-CN/messages.json";

const OPTIONS = {
  absWorkingDir: ROOT,
  tsconfig: "tsconfig.editor.json",
  outfile: "editor.js",
  write: false,
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  logLevel: "silent",
};

const styleSheets = (folder) => filesUnder(join(ROOT, folder)).flatMap((path) => (path.endsWith(".css") ? [`${folder}/${path}`] : []));

async function bundle(lines, options) {
  const { outputFiles, metafile } = await build({ ...OPTIONS, ...options, stdin: { contents: lines.join("\n"), resolveDir: ROOT } });
  const [script, styles] = [".js", ".css"].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending))?.text);
  return { script, styles, sources: Object.keys(metafile.inputs) };
}

/** The editor shows few of the runtime's sentences, and the whole table would be a third of its code. */
function onlyTranslationsFor(sources) {
  const used = sentencesIn(sources);
  const table = Object.fromEntries(Object.entries(readJson(TRANSLATIONS)).filter(([sentence]) => used.has(sentence)));
  const load = () => ({ contents: `export default ${JSON.stringify(table)}`, loader: "js" });
  return { name: "translations", setup: ({ onLoad }) => onLoad({ filter: /messages\.json$/ }, load) };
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
  const options = { format: "iife", globalName: "shared" };
  const sources = [await bundle(lines, options), ...sound.map(({ value }) => value)].flatMap((each) => each.sources);
  const { script } = await bundle(lines, { ...options, plugins: [onlyTranslationsFor(sources)] });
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
