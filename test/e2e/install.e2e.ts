import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../package.json";
import { run } from "./support/child";
import { checkDemo, readExample } from "./support/examples";
import { HOSTS, INSTALL_LIMIT_MS, NODE_RED_5, publishedRedJs } from "./support/hosts";
import { NodeRed } from "./support/node-red";
import { nodeOfVersion } from "./support/node-version";
import { installInto, npm } from "./support/npm";
import { checkPump } from "./support/pump";
import { PumpHouse } from "./support/pump-house";
import { copyTree, ROOT, useScratch } from "./support/scratch";

const PACKAGE = "node-red-contrib-dcon";
/** What Node-RED's palette manager passes to npm. */
const PALETTE_FLAGS = ["--save", "--save-prefix=~", "--omit=dev", "--engine-strict"];

describe("installing the package outside the checkout", function () {
  this.timeout(INSTALL_LIMIT_MS);
  const scratch = useScratch();
  let packed: { filename: string; files: { path: string }[] };

  // A copy, because packing builds, and because the git URL is to hold uncommitted work too.
  before(async () => {
    const cwd = scratch("tree");
    await copyTree(cwd);
    const author = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Copy"]]) await run("git", args, { cwd });
    symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"), "junction");
    [packed] = JSON.parse(await npm(["pack", "--json"], cwd));
  });

  it("packs only the build, the examples, the manual and the licence", () => {
    const paths = packed.files.map(({ path }) => path);
    const wanted =
      /^(dist\/.+\.(js|json|html|svg|css)|examples\/(recipes\/)?[\w-]+\.json|docs\/.+\.(md|png)|(README[\w.-]*|CHANGELOG)\.md|LICENSE|package\.json)$/;
    assert.deepEqual(
      paths.filter((path) => !wanted.test(path) || /\/(test|bench)\/|\/editor[/.]/.test(path)),
      [],
    );
    const examples = readdirSync(join(ROOT, "examples"), { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".json"));
    for (const file of examples) assert.ok(paths.includes(`examples/${file}`), file);
  });

  for (const host of HOSTS) {
    describe(`on Node-RED ${host.nodeRed} with Node ${host.node}`, () => {
      const at = (...parts: string[]) => scratch(`host-${host.nodeRed}`, ...parts);
      let node: string;
      let redJs: string;
      let red: NodeRed | undefined;

      before(async () => {
        node = await nodeOfVersion(host.node);
        redJs = await publishedRedJs(host, node);
        await installInto(at("packed"), [...PALETTE_FLAGS, scratch("tree", packed.filename)], node);
        for (const copy of ["pump", "site"]) cpSync(at("packed"), at(copy), { recursive: true, verbatimSymlinks: true });
      });
      afterEach(() => red?.stop());

      async function runDemo(userDir: string) {
        const flows = readExample("demo", join(userDir, "node_modules", PACKAGE));
        red = await NodeRed.start({ node, redJs, userDir, flows });
        assert.match(red.log, new RegExp(`Node-RED version: v${host.nodeRed}\\.[^]*Node\\.js +version: v${host.node}\\.`));
        await checkDemo(red);
        const sets = (await (await red.request("GET", "nodes")).json()) as { module: string; name: string; err?: string }[];
        assert.deepEqual(
          sets.filter(({ module }) => module === PACKAGE).map(({ name, err }) => [name, err]),
          Object.keys(manifest["node-red"].nodes).map((name) => [name, undefined]),
        );
        // Only a workbook loads its reader.
        const file = readFileSync(join(ROOT, "test/support/heat-pump.xlsx"), "base64");
        assert.match(await (await red.request("POST", "dcon/maps/import", { file })).text(), /"sheets":\["Voorblad","Registers"\]/);
        assert.doesNotMatch(red.log, /\[error\]/);
        // The simulator never loads serialport's binary.
        await run(node, ["-e", 'require("serialport")'], { cwd: join(userDir, "node_modules", PACKAGE) });
      }

      it("the packed file, installed as the palette does, runs the demo", () => runDemo(at("packed")));

      it("the packed file runs a pump that is built in the browser, and stops it when the level fails", async () => {
        const flows = [{ id: "tab", type: "tab", label: "Pump" }];
        red = await NodeRed.start({ node, redJs, userDir: at("pump"), flows });
        await checkPump(red);
      });

      it("the packed file runs the pump house, with its SCADA and its broker", async () => {
        const site = new PumpHouse({ node, redJs, userDir: at("site") }, at("site", "node_modules", PACKAGE));
        try {
          await site.start();
          await site.checkAtWork();
          site.device("tank").set({ analog: [0] });
          await Promise.all([site.pumpIs(false), site.scadaReads({ level: NaN }), site.mqttHas({ "tank/level": null })]);
          assert.doesNotMatch(site.red.log, /\[error\]/);
        } finally {
          await site.stop();
        }
      });

      // A git URL installs every tool of the checkout, so it is tried once. The test of `npm start` builds on the other Node.js.
      if (host === NODE_RED_5) {
        it("a git URL builds itself and runs the demo", async () => {
          await installInto(at("git"), [`git+${pathToFileURL(scratch("tree"))}`], node);
          await runDemo(at("git"));
        });
      }
    });
  }
});
