// The code that the nodes share is in the bus's .html, which Node-RED holds in memory with the other nodes' and sends first.
// A file in resources/ is read from disk instead: between an upgrade and the restart it would be of another version than the forms,
// or missing, and the editor waits for ever for a script that is missing. An editor plugin does not do either: Node-RED 4.0 does
// not load one that is installed along with nodes, and its palette manager then lists none of those nodes.
import { bundlesFor, COMMON } from "./bundles.mjs";
import { readJson, readWithParts } from "./sources.mjs";

const SHARED_MARK = "data-dcon-shared";

/**
 * For when the bus is disabled, or arrives after this node at an install. Node-RED serves the .html of a disabled node too.
 * The request blocks, because the editor takes a type for unknown unless it is registered when its script ends.
 */
const FETCH_SHARED =
  `$.ajax({url:"nodes/${readJson("package.json").name}/dcon-bus",headers:{Accept:"text/html"},async:false,cache:false,` +
  `success:html=>$.globalEval(new DOMParser().parseFromString(html,"text/html").querySelector("[${SHARED_MARK}]").text)})`;

/** The node's form, script and styles in Node-RED's .html format. */
export async function editorHtml(node) {
  const { own, shared } = await bundlesFor(node);
  // By its hash, because an open editor may see the package removed and another version installed.
  const modules = `window.dconShared_${shared.hash}`;
  const idPrefix = ["bus", "modbus-map", "server"].includes(node) ? "node-config-input-" : "node-input-";
  const form = readWithParts(`nodes/${node}/form.html`, `${COMMON}/parts`).replaceAll("node-input-", idPrefix);
  return [
    `<script type="text/html" data-template-name="dcon-${node}">\n${form}</script>`,
    node === "bus"
      ? `<script type="text/javascript" ${SHARED_MARK}>${modules}??=(()=>{${shared.script}return shared.default})()</script>`
      : `<script type="text/javascript">${modules}||${FETCH_SHARED}</script>`,
    `<script type="text/javascript">(require=>{${own.script}})(path=>${modules}[path])</script>`,
    ...(own.styles ? [`<style>${own.styles}</style>`] : []),
    "",
  ].join("\n");
}
