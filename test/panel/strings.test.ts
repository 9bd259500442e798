import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import english from "../../locales/en-US/panel.json";
import chinese from "../../locales/zh-CN/panel.json";

const EDITOR = join(__dirname, "../../panel/editor");

/** Each string's key, followed by its placeholders. */
const outline = (strings: object, prefix = ""): string[] =>
  Object.entries(strings).flatMap(([key, value]) =>
    typeof value === "string" ? [prefix + key, ...(value.match(/__\w+?__/g) ?? []).sort()].join(" ") : outline(value, `${prefix}${key}.`),
  );

describe("the panel's strings", () => {
  it("have the same keys and placeholders in both languages", () => {
    assert.deepEqual(outline(chinese), outline(english));
  });

  it("include every key that its code spells out", () => {
    const files = readdirSync(EDITOR, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".ts"));
    const used = files.flatMap((path) => [...readFileSync(join(EDITOR, path), "utf8").matchAll(/\bsay\("([^"]+)"/g)].map(([, key]) => key));
    const keys = outline(english).map((line) => line.split(" ")[0]);
    assert.ok(used.includes("scan.start"));
    assert.deepEqual(
      used.filter((key) => !keys.includes(key)),
      [],
    );
  });
});
