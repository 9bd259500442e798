import assert from "node:assert/strict";
import { join } from "node:path";
import { Linter } from "eslint";
import config from "../../eslint.config.mjs";

const ROOT = join(__dirname, "../..");
/** Only the rules on imports, which need no type information. */
const IMPORT_RULES = config.filter(({ rules }) => rules?.["no-restricted-imports"]) as Linter.Config[];

const complaints = (file: string, source: string) =>
  new Linter({ cwd: ROOT }).verify(`import "${source}";`, [{ files: ["**/*.ts"] }, ...IMPORT_RULES], join(ROOT, file)).length;

describe("the lint rules for the bus", () => {
  for (const [file, face] of [
    ["src/network.ts", "./bus"],
    ["src/dialects/dcon/a.ts", "../../bus"],
    ["src/modules/a.ts", "../bus"],
    ["src/features/a.ts", "../bus"],
    ["nodes/bus/a.ts", "../../src/bus"],
    ["panel/a.ts", "../src/bus"],
  ]) {
    it(`let ${file} import its face, and nothing behind that`, () => {
      assert.deepEqual(
        [face, `${face}/job`, `${face}/line/wire`].map((source) => complaints(file, source)),
        [0, 1, 1],
      );
    });
  }

  it("let a folder import only those below it", () => {
    const sources = ["../line/wire", "../job", "../recovery/sender", "../scheduling/queue", "../bus", ".."];
    assert.deepEqual(
      sources.map((source) => Math.min(complaints("src/bus/stations/a.ts", source), 1)),
      [0, 0, 1, 1, 1, 1],
    );
  });
});
