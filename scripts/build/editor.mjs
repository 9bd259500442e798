import { join } from "node:path";
import { build } from "esbuild";
import { exists, filesUnder, readWithParts, ROOT } from "./sources.mjs";

const COMMON = "nodes/common/editor";
const PANEL = "panel/editor";

const styleSheets = (folder) => filesUnder(join(ROOT, folder)).flatMap((path) => (path.endsWith(".css") ? [`${folder}/${path}`] : []));

/** What the page needs only once travels with the bus, which no other node works without. */
function entries(node) {
  const own = [`nodes/${node}/editor.ts`];
  if (node !== "bus") return own;
  const panel = exists(`${PANEL}/index.ts`) ? [`${PANEL}/index.ts`, ...styleSheets(PANEL)] : [];
  return [...own, ...styleSheets(COMMON), ...panel];
}

/** The node's form, script and styles in Node-RED's .html format. */
export async function editorHtml(node) {
  const imports = entries(node).map((path) => `import "./${path}";`);
  const { outputFiles } = await build({
    stdin: { contents: imports.join("\n"), resolveDir: ROOT },
    absWorkingDir: ROOT,
    tsconfig: "tsconfig.editor.json",
    outfile: "editor.js",
    write: false,
    bundle: true,
    minify: true,
    format: "iife",
    target: "es2022",
    logLevel: "silent",
  });
  const idPrefix = node === "bus" ? "node-config-input-" : "node-input-";
  const form = readWithParts(`nodes/${node}/form.html`, `${COMMON}/parts`).replaceAll("node-input-", idPrefix);
  const inline = ({ path, text }) => (path.endsWith(".css") ? `<style>${text}</style>` : `<script type="text/javascript">${text}</script>`);
  return [`<script type="text/html" data-template-name="dcon-${node}">\n${form}</script>`, ...outputFiles.map(inline), ""].join("\n");
}
