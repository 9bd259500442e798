import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { LIBRARY } from "../src/maps/library";

const ROOT = join(__dirname, "..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder: string) => readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" }).sort();
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1] ?? match[0]);

const NODES = Object.keys(JSON.parse(read("package.json"))["node-red"].nodes).map((type) => type.replace("dcon-", ""));
const CHINESE = /\p{Script=Han}/u;

function flatten(strings: object, prefix = ""): Record<string, string> {
  const entries = Object.entries(strings).flatMap(([key, value]) =>
    typeof value === "string" ? [[prefix + key, value]] : Object.entries(flatten(value, `${prefix}${key}.`)),
  );
  return Object.fromEntries(entries);
}

describe("the editor's strings", () => {
  const english = flatten(JSON.parse(read("locales/en-US/editor.json")));
  const chinese = flatten(JSON.parse(read("locales/zh-CN/editor.json")));

  it("have the same keys and placeholders in both languages", () => {
    const placeholders = (strings: Record<string, string>) =>
      Object.fromEntries(Object.entries(strings).map(([key, text]) => [key, matches(text, /__\w+?__/g).sort()]));
    assert.deepEqual(placeholders(chinese), placeholders(english));
  });

  it("are in Chinese wherever the English has words", () => {
    const untranslated = Object.keys(english).filter((key) => / [a-z]{2}/.test(english[key]!) && !CHINESE.test(chinese[key]!));
    assert.deepEqual(untranslated, []);
  });

  it("have each kind of library device, and each device's note as the library gives it", () => {
    for (const { id, kind, note } of LIBRARY) {
      assert.ok(`modbus-map.library.kind.${kind}` in english, kind);
      assert.equal(english[`modbus-map.library.notes.${id}`], note && `${note.replaceAll("`", "")}.`);
    }
  });

  for (const node of NODES) {
    it(`reach the built catalog of ${node} for every key that its form names`, () => {
      const keys = matches(read(`dist/dcon-${node}.html`), /data-i18n="(?:\[\w+\])?([^"]+)"/g);
      const built = flatten(JSON.parse(read(`dist/locales/zh-CN/dcon-${node}.json`)));
      assert.ok(keys.includes("label.name"));
      assert.deepEqual(
        keys.filter((key) => !(key in built)),
        [],
      );
    });
  }
});

describe("the help", () => {
  const pages = (language: string) => filesIn(`locales/${language}/help`).filter((path) => path.endsWith(".html"));
  const page = (language: string, path: string) => read(`locales/${language}/help/${path}`);

  it("has the same pages in both languages", () => {
    assert.deepEqual(pages("zh-CN"), pages("en-US"));
  });

  for (const path of pages("en-US")) {
    it(`${path} has the same structure, names and samples in Chinese`, () => {
      const skeleton = (text: string) => ({
        blocks: matches(text, /<(?:p|h3|dt|dd|li)\b|<!-- include \S+/g),
        names: [...new Set(matches(text.replace(/\s+/g, " "), /<(?:code|pre)[^>]*>([^<]*)/g))].sort(),
      });
      assert.deepEqual(skeleton(page("zh-CN", path)), skeleton(page("en-US", path)));
    });
  }

  for (const node of NODES.filter((node) => !["bus", "modbus-map", "server"].includes(node))) {
    it(`of ${node} opens with a summary and shows a sample payload`, () => {
      assert.match(page("en-US", `${node}.html`), /^<p>[^]*<pre class="dcon-sample">[^]*<h3>Details<\/h3>/);
    });
  }
});
