// An ESLint rule. Unlike eslint-plugin-import's no-cycle, it counts imports of types: they tie two files together just as well.
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ts from "typescript";

function resolveImport(file, specifier) {
  if (!specifier.startsWith(".")) return undefined;
  const path = join(dirname(file), specifier);
  return [`${path.replace(/\.[jt]s$/, "")}.ts`, join(path, "index.ts")].find(existsSync);
}

/** Those that are relative, in any form: `import`, `export … from`, `import()` as a value or a type, and `require`. */
function importsIn(file, text) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const found = [];
  (function visit(node) {
    const specifier = specifierOf(node);
    const target = specifier && ts.isStringLiteralLike(specifier) && resolveImport(file, specifier.text);
    if (target) found.push({ target, start: specifier.getStart(source) });
    ts.forEachChild(node, visit);
  })(source);
  return found;
}

function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  if (ts.isExternalModuleReference(node)) return node.expression;
  const loads = ts.isCallExpression(node) && (node.expression.kind === ts.SyntaxKind.ImportKeyword || node.expression.text === "require");
  return loads ? node.arguments[0] : undefined;
}

/** With the time of each file, because an IDE keeps ESLint running while they change. */
const parsed = new Map();

function targetsOf(file) {
  const changedAtMs = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changedAtMs === undefined) return [];
  if (parsed.get(file)?.changedAtMs !== changedAtMs)
    parsed.set(file, { changedAtMs, targets: importsIn(file, readFileSync(file, "utf8")).map(({ target }) => target) });
  return parsed.get(file).targets;
}

/** The shortest chain of imports, with both its ends. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  // A Map's iterator also visits what is added meanwhile, which makes this a breadth-first search.
  for (const [file, soFar] of chains) {
    if (file === to) return soFar;
    for (const next of targetsOf(file)) if (!chains.has(next)) chains.set(next, [...soFar, next]);
  }
  return undefined;
}

export const noImportCircle = {
  meta: { type: "problem", schema: [], messages: { circle: "Import circle: {{circle}}" } },
  create: ({ filename, cwd, sourceCode, report }) => ({
    Program() {
      for (const { target, start } of importsIn(filename, sourceCode.text)) {
        const back = chain(target, filename);
        if (!back) continue;
        const circle = [filename, ...back].map((file) => relative(cwd, file).replaceAll(sep, "/")).join(" → ");
        report({ loc: sourceCode.getLocFromIndex(start), messageId: "circle", data: { circle } });
      }
    },
  }),
};
