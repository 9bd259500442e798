import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import chinese from "../../locales/zh-CN/messages.json";
import { t } from "../../src/text";

const ROOT = join(__dirname, "../..");

/** Every `t` template in the runtime, as its key in the translation table. */
function sentences() {
  const found = new Set<string>();
  const visit = (node: ts.Node) => {
    if (ts.isTaggedTemplateExpression(node) && ts.isIdentifier(node.tag) && node.tag.text === "t") {
      const { template } = node;
      found.add(
        ts.isTemplateExpression(template)
          ? template.head.text + template.templateSpans.map((span, index) => `{${index}}${span.literal.text}`).join("")
          : template.text,
      );
    }
    ts.forEachChild(node, visit);
  };
  for (const folder of ["src", "nodes", "panel"]) {
    for (const file of readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .sort()) {
      visit(ts.createSourceFile(file, readFileSync(join(ROOT, folder, file), "utf8"), ts.ScriptTarget.Latest));
    }
  }
  return [...found].filter((sentence) => /[a-z]{2}/i.test(sentence));
}

const slots = (sentence: string) => [...new Set(sentence.match(/\{\d+\}/g))].sort();

describe("the runtime's sentences in Chinese", () => {
  const english = sentences();

  it("are all there", () =>
    assert.deepEqual(
      english.filter((sentence) => !(sentence in chinese)),
      [],
    ));

  it("include none that is no longer used", () =>
    assert.deepEqual(
      Object.keys(chinese).filter((sentence) => !english.includes(sentence)),
      [],
    ));

  it("keep every value of the English", () => {
    for (const [sentence, translated] of Object.entries(chinese)) assert.deepEqual(slots(translated), slots(sentence), sentence);
  });

  it("are spaced to suit their values", () => {
    const table = { "{0} must be {1}": "{0} 必须是{1}" };
    assert.equal(t`${"模块（7018）"} must be ${"1 到 9"}`.render(table), "模块（7018）必须是 1 到 9");
    assert.equal(t`${"repeats"} must be ${"整数"}`.render(table), "repeats 必须是整数");
  });

  it("are filled in, nested ones too, while a user's text stays as it is", () => {
    const table = { "{0} has no {1}": "{1}：{0} 没有", relay: "继电器" };
    assert.equal(t`${"{1} $& relay"} has no ${t`relay`}`.render(table), "继电器：{1} $& relay 没有");
  });
});
