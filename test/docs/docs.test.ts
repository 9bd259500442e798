import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PAGE, withCurrentTable } from "../../scripts/model-table";
import { ERROR_CODES } from "../../src/errors";

const ROOT = join(__dirname, "../..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const PAGES = readdirSync(join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

const anchorsOf = (path: string) =>
  [...read(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

describe("the manual", () => {
  it("has the catalog's models in its table", () => {
    const page = readFileSync(PAGE, "utf8");
    assert.match(page, /^\| 7060, 7060D \|.*IN1–IN4, RL1–RL4/m);
    assert.equal(page, withCurrentTable(page), "run: npx tsx scripts/model-table.ts");
  });

  it("describes every node and every error code", () => {
    for (const type of Object.keys(JSON.parse(read("package.json"))["node-red"].nodes))
      assert.match(read("docs/nodes.md"), new RegExp(`^## .*${type}\\b`, "m"));
    for (const code of ERROR_CODES) assert.match(read("docs/troubleshooting.md"), new RegExp(`^\\| \`${code}\``, "m"));
  });

  it("lists every page in the README", () => {
    assert.deepEqual(
      PAGES.filter((page) => !read("README.md").includes(`(${page})`)),
      [],
    );
  });

  it("has no broken link", () => {
    for (const page of ["README.md", ...PAGES]) {
      for (const [, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
        const target = file ? join(dirname(page), file) : page;
        assert.ok(existsSync(join(ROOT, target)), `${page} links to ${file}`);
        if (anchor) assert.ok(anchorsOf(target).includes(anchor), `${page} links to ${file}#${anchor}`);
      }
    }
  });
});
