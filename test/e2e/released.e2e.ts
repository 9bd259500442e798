import assert from "node:assert/strict";
import type { Browser } from "playwright-core";
import { definitionsIn, deployFrom } from "../released/support/editor";
import { loadFixtures } from "../released/support/fixtures";
import { breaches } from "../released/support/matcher";
import { replay } from "../released/support/player";
import { ADMIN, Stage } from "../released/support/stage";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { Dialog, inspect } from "./support/dialog";
import type { FlowNode } from "./support/node-red";

const isOurs = ({ type }: FlowNode) => type.startsWith("dcon-");
/** By id, and without their places, which the editor moves to fit a label. */
const settingsOf = (flow: FlowNode[]) => Object.fromEntries(flow.filter(isOurs).map((node) => [node.id, { ...node, x: 0, y: 0 }]));

describe("released nodes, in a real editor", () => {
  let stage: Stage;
  let browser: Browser;
  let editor: Editor;

  before(async () => {
    stage = await Stage.start();
    browser = await launchBrowser();
  });
  after(() => Promise.all([browser?.close(), stage?.stop()]));
  afterEach(() => editor?.page.close());

  async function open(flow: FlowNode[]) {
    await stage.red.deploy(flow);
    editor = await openEditor(browser, stage.red.url, { login: ADMIN });
    return editor.page;
  }

  for (const { release, definitions, flows } of loadFixtures()) {
    it(`every type of ${release.version} has its fields among its defaults, and its ports`, async () => {
      const types = definitions.map(({ type }) => type);
      const present = await definitionsIn(await open([]), types);
      const promised = definitions.map((definition) => ({ ...definition, fields: { $includes: definition.fields } }));
      assert.deepEqual(breaches(promised, present), []);
    });

    for (const { name, flow, steps } of flows) {
      it(`${release.version}, ${name}: is valid, and keeps its values and its results when opened, saved and deployed`, async () => {
        const page = await open(flow);
        for (const { id } of flow.filter(isOurs)) {
          await (await Dialog.open(page, id)).close();
          assert.deepEqual((await inspect(page, id)).problems, [], id);
        }
        const saved = await deployFrom(page, stage);
        assert.deepEqual(editor.errors, []);
        assert.deepEqual(breaches(settingsOf(flow), settingsOf(saved)), []);
        await page.close();

        // A field that saving has added must not change what the node does.
        await stage.run(saved);
        await replay(stage, steps);
      });
    }
  }
});
