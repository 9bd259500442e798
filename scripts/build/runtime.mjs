import { join, posix } from "node:path";
import ts from "typescript";
import { ROOT } from "./sources.mjs";

const FORMAT = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => ROOT, getNewLine: () => "\n" };

/** Hands each compiled file to `emit`, by its path inside the output folder, and returns the compiler's complaints. */
export function compileRuntime(emit) {
  const { config, error } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const program = ts.createProgram(fileNames, options);
  const { diagnostics } = program.emit(undefined, (path, text) => emit(posix.relative(options.outDir, path), text));
  return [...(error ? [error] : []), ...errors, ...ts.getPreEmitDiagnostics(program), ...diagnostics].map((diagnostic) =>
    ts.formatDiagnostic(diagnostic, FORMAT).trim(),
  );
}
