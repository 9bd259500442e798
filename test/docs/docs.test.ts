import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import manifest from "../../package.json";
import { libraryPages } from "../../scripts/library-table";
import { currentPages } from "../../scripts/model-table";
import { ERROR_CODES } from "../../src/errors";

const ROOT = join(__dirname, "../..");
const WORD_LIMIT = 1500;

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const FILES = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" }).map((path) => `docs/${path.replaceAll("\\", "/")}`);
const PAGES = ["README.md", "CHANGELOG.md", ...FILES.filter((path) => path.endsWith(".md"))];
const PICTURES = FILES.filter((path) => /\.(png|jpe?g|gif|svg|webp)$/.test(path));

const proseOf = (page: string) => read(page).replace(/^ *```[^]*?^ *```/gm, "");

const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** Those that stay inside the repository. `target` is a path from its root. */
const LINKS = PAGES.flatMap((page) =>
  [...proseOf(page).matchAll(/(!?)\[([^\]]*)\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([written, mark, text, file, anchor]) => ({
    page,
    target: file ? posix.join(posix.dirname(page), file) : page,
    anchor,
    text,
    isPicture: mark === "!",
    place: `${page}: ${written}`,
  })),
);

const assertNone = (faults: readonly string[]) => assert.deepEqual(faults, []);
const assertNoLink = (isWrong: (link: (typeof LINKS)[number]) => unknown) => assertNone(LINKS.filter(isWrong).map(({ place }) => place));

describe("the manual", () => {
  it("links only to files and pictures that exist", () => assertNoLink(({ target }) => !existsSync(join(ROOT, target))));

  it("links only to headings that exist", () =>
    assertNoLink(({ target, anchor }) => anchor && !(PAGES.includes(target) && anchorsOf(target).includes(anchor))));

  it("says in words what each picture shows", () => assertNoLink(({ isPicture, text }) => isPicture && !text.trim()));

  it("shows each picture that it has", () =>
    assertNone(PICTURES.filter((path) => !LINKS.some(({ isPicture, target }) => isPicture && target === path))));

  it("leads from the README to every page", () => {
    const reached = new Set(["README.md"]);
    for (const from of reached) for (const { page, target } of LINKS) if (page === from) reached.add(target);
    assertNone(PAGES.filter((page) => !reached.has(page)));
  });

  it(`keeps each page under ${WORD_LIMIT} words`, () => assertNone(PAGES.filter((page) => read(page).match(/\S+/g)!.length >= WORD_LIMIT)));

  it("has a page for each node, with an example before its first table", () => {
    const pages = Object.keys(manifest["node-red"].nodes).map((type) => `docs/nodes/${type}.md`);
    assertNone(pages.filter((page) => !PAGES.includes(page) || read(page).match(/^(```json|\|)/m)?.[0] !== "```json"));
  });

  it("explains every error code", () => assertNone(ERROR_CODES.filter((code) => !read("docs/error-codes.md").includes(`\n| \`${code}\``))));

  it("has the library's devices in its tables", () => {
    assert.match(read("docs/library.md"), /^\| Eastron SDM120 .*`eastron-sdm120` \| 2400 8N1, unit 1 \| 60 registers, 100 ms \|/m);
    assert.match(read("docs/library-points.md"), /^\| Eastron SDM630 Modbus \| `voltage_l\*` \(V\), /m);
    for (const { path, text } of libraryPages()) assert.equal(readFileSync(path, "utf8"), text, "run: npx tsx scripts/library-table.ts");
  });

  it("has the catalog's models in its tables", () => {
    assert.match(read("docs/models/7000.md"), /^\| 7060, 7060D \|.*IN1–IN4, RL1–RL4/m);
    assert.match(read("docs/models/adam.md"), /^\| 4068 \|.*RL0–RL7/m);
    assert.match(read("docs/models/modbus.md"), /^\| M-7017 \| AI0–AI7/m);
    for (const { path, text } of currentPages()) assert.equal(readFileSync(path, "utf8"), text, "run: npx tsx scripts/model-table.ts");
  });
});
