import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hashSync } from "bcryptjs";
import type { Browser } from "playwright-core";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { run } from "./support/child";
import { Dialog, inspect } from "./support/dialog";
import { NodeRed } from "./support/node-red";
import { ROOT, useScratch } from "./support/scratch";

const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const PACKAGE: string = MANIFEST.name;
const TYPES = Object.keys(MANIFEST["node-red"].nodes);
const ADMIN = { username: "admin", password: "for the test only" };
const TAB = { id: "tab", type: "tab", label: "Flow" };
const WRITE = { id: "write", z: "tab", x: 200, y: 80, wires: [[]], type: "dcon-dio-write", address: 1, model: "7060", channel: 1 };

describe("the editor's shared code, with a login and a changed admin root", () => {
  const scratch = useScratch();
  let browser: Browser, red: NodeRed, editor: Editor;

  async function succeeds(method: string, path: string, body?: object) {
    const response = await red.request(method, path, body);
    assert.ok(response.ok, `${method} ${path}: ${await response.text()}`);
  }
  const install = () => succeeds("POST", "nodes", { module: PACKAGE, url: scratch("package.tgz") });
  const open = async () => (editor = await openEditor(browser, red.url, { login: ADMIN }));
  const registered = (types: string[]) =>
    editor.page.waitForFunction(`${JSON.stringify(types)}.every((type) => RED.nodes.getNodeSet("${PACKAGE}/" + type)?.added)`);

  async function assertWorks() {
    await (await Dialog.open(editor.page, WRITE.id)).close("cancel");
    assert.equal((await inspect(editor.page, WRITE.id)).label, "7060 #1 write RL2");
  }

  before(async () => {
    // The build, with the one dependency that the bus needs to load, so that npm needs no registry.
    cpSync(join(ROOT, "node_modules/papaparse"), scratch("package/node_modules/papaparse"), { recursive: true });
    cpSync(join(ROOT, "dist"), scratch("package/dist"), { recursive: true });
    const { name, version, "node-red": nodes } = MANIFEST;
    const bundled = { dependencies: { papaparse: "*" }, bundleDependencies: ["papaparse"] };
    writeFileSync(scratch("package/package.json"), JSON.stringify({ name, version, ...bundled, "node-red": nodes }));
    await run("tar", ["-czf", "package.tgz", "package"], { cwd: scratch() });
    browser = await launchBrowser();
  });
  after(() => browser?.close());

  beforeEach(async () => {
    const userDir = scratch("user");
    rmSync(userDir, { recursive: true, force: true });
    cpSync(scratch("package"), join(userDir, "node_modules", PACKAGE), { recursive: true });
    writeFileSync(join(userDir, "package.json"), JSON.stringify({ dependencies: { [PACKAGE]: MANIFEST.version } }));
    const users = [{ ...ADMIN, password: hashSync(ADMIN.password, 4), permissions: "*" }];
    // Monaco, which users have, puts a `require` of its own on the page.
    const editorTheme = { codeEditor: { lib: "monaco" } };
    const settings = { editorTheme, httpAdminRoot: "/plant/admin", adminAuth: { type: "credentials", users } };
    red = await NodeRed.start({ userDir, settings, login: ADMIN, flows: [TAB] });
  });
  afterEach(async () => {
    await editor?.page.close();
    await red?.stop();
    assert.deepEqual(editor.errors, []);
  });

  it("serves the other nodes while the bus is disabled, and the bus once it is enabled", async () => {
    await red.deploy([TAB, WRITE]);
    await succeeds("PUT", `nodes/${PACKAGE}/dcon-bus`, { enabled: false });
    await open();
    await registered(TYPES.filter((type) => type !== "dcon-bus"));
    assert.equal((await inspect(editor.page, WRITE.id)).label, "7060 #1 write RL2");
    await succeeds("PUT", `nodes/${PACKAGE}/dcon-bus`, { enabled: true });
    await registered(TYPES);
    await assertWorks();
  });

  it("reaches an open editor when the package is installed, and when it is installed again", async () => {
    await succeeds("DELETE", `nodes/${PACKAGE}`);
    await open();
    await install();
    await registered(TYPES);
    await succeeds("DELETE", `nodes/${PACKAGE}`);
    await editor.page.waitForFunction(`!RED.nodes.registry.getModule("${PACKAGE}")`);
    await install();
    await registered(TYPES);
    await editor.page.evaluate(`void RED.nodes.import([${JSON.stringify(WRITE)}])`);
    await assertWorks();
  });

  it("stays that of the running version when an upgrade takes its files away", async () => {
    await red.deploy([TAB, WRITE]);
    for (const type of TYPES) rmSync(join(red.userDir, "node_modules", PACKAGE, "dist", `${type}.html`));
    await open();
    await registered(TYPES);
    await assertWorks();
  });
});
