import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const DIST = join(__dirname, "../dist");

describe("the built editor code", () => {
  const pages = () => readdirSync(DIST).filter((name) => name.endsWith(".html"));

  // Strings and property names, which minifying leaves alone.
  for (const [what, mark] of Object.entries({
    "the dialogs' frame": "oneditprepare",
    "the flow nodes' frame": "#a6d4c0",
    "a field": "hint.onlyModbus",
    "a control": "hint.nothingFound",
    "the catalog": '"Link-Max"',
    "the panel": "containsTab",
  })) {
    it(`holds ${what} once`, () => {
      const copies = pages().flatMap((name) => new Array(readFileSync(join(DIST, name), "utf8").split(mark).length - 1).fill(name));
      assert.deepEqual(copies, ["dcon-bus.html"]);
    });
  }

  it("holds the translations of a map's checks, and not those that only the runtime says", () => {
    const page = readFileSync(join(DIST, "dcon-bus.html"), "utf8");
    assert.deepEqual([page.includes("row {0} has the same name"), page.includes("{0} did not answer")], [true, false]);
  });
});
