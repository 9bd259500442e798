import { exists, readJson, readWithParts } from "./sources.mjs";

export const LANGUAGES = ["en-US", "zh-CN"];

/** Node-RED gives each node a catalog of its own, so each gets a copy of the strings that all share. */
export function catalog(language, node) {
  const { common, [node]: own } = readJson(`locales/${language}/editor.json`);
  const panel = `locales/${language}/panel.json`;
  // The palette finds a node by its words in any language.
  const keywords = LANGUAGES.flatMap((each) => readJson(`locales/${each}/editor.json`)[node]?.keywords ?? []).join(", ");
  return { ...common, node: { ...own, keywords }, ...(node === "bus" && exists(panel) ? { panel: readJson(panel) } : {}) };
}

export function help(language, node) {
  const folder = `locales/${language}/help`;
  const text = readWithParts(`${folder}/${node}.html`, `${folder}/parts`);
  return `<script type="text/html" data-help-name="dcon-${node}">\n${text}</script>\n`;
}
