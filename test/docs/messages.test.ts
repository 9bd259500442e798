import assert from "node:assert/strict";
import { join } from "node:path";
import chinese from "../../locales/zh-CN/messages.json";
import { sentencesIn } from "../../scripts/build/sentences.mjs";
import { filesUnder, ROOT } from "../../scripts/build/sources.mjs";
import { t } from "../../src/text";

function sentences() {
  const sources = ["src", "nodes", "panel"].flatMap((folder) => filesUnder(join(ROOT, folder)).map((path) => `${folder}/${path}`));
  return [...sentencesIn(sources)].filter((sentence) => /[a-z]{2}/i.test(sentence));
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
