import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Linter } from "eslint";
import { parser } from "typescript-eslint";
import { noImportCircle } from "../../scripts/lint/no-import-circle.mjs";

const CONFIG: Linter.Config = {
  files: ["**/*.ts"],
  languageOptions: { parser },
  plugins: { local: { rules: { circle: noImportCircle } } },
  rules: { "local/circle": "error" },
};

describe("the lint rule against import circles", () => {
  let cwd: string;
  beforeEach(() => void (cwd = mkdtempSync(join(tmpdir(), "dcon-lint-"))));
  afterEach(() => rmSync(cwd, { recursive: true }));

  /** What the rule says of `a.ts`. */
  function lint(files: Record<string, string>) {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), text);
    }
    return new Linter({ cwd }).verify(files["a.ts"]!, CONFIG, join(cwd, "a.ts")).map(({ line, message }) => `${line}: ${message}`);
  }

  for (const back of [
    'import type { A } from "./a";',
    'import { type A } from "./a";',
    'import "./a.js";',
    'export type { A } from "./a";',
    'export * as a from "./a";',
    'type B = import("./a").A;',
    'const load = () => import("./a");',
    'import a = require("./a");',
    'const a = require("./a");',
  ]) {
    it(`finds one that is closed by ${back}`, () => {
      assert.deepEqual(lint({ "a.ts": '\nimport type { B } from "./b";', "b.ts": back }), ["2: Import circle: a.ts → b.ts → a.ts"]);
    });
  }

  it("prints a long one, through folders and an index", () => {
    const files = {
      "a.ts": 'import "./b";',
      "b/index.ts": 'export * from "./c";',
      "b/c.ts": 'import "../d/e";',
      "d/e.ts": 'import "../f";',
      "f.ts": 'import "./a";',
    };
    assert.deepEqual(lint(files), ["1: Import circle: a.ts → b/index.ts → b/c.ts → d/e.ts → f.ts → a.ts"]);
  });

  it("passes a diamond, a package of a file's name, JSON, and an import in a comment", () => {
    const d = 'import "a"; import "./e.json"; // import "./a";';
    assert.deepEqual(
      lint({ "a.ts": 'import "./b"; import "./c";', "b.ts": 'import "./d";', "c.ts": 'import "./d";', "d.ts": d, "e.json": "{}" }),
      [],
    );
  });

  it("does not blame a file that only imports a circle", () => {
    assert.deepEqual(lint({ "a.ts": 'import "./b";', "b.ts": 'import "./c";', "c.ts": 'import "./b";' }), []);
  });
});
