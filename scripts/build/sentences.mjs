import ts from "typescript";
import { read } from "./sources.mjs";

/** Every `t` template in these source files, as its key in the translation table. */
export function sentencesIn(paths) {
  const found = new Set();
  const visit = (node) => {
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
  for (const path of paths.filter((each) => each.endsWith(".ts"))) visit(ts.createSourceFile(path, read(path), ts.ScriptTarget.Latest));
  return found;
}
