import { translatorFor } from "./red";

/** The palette searches only a node's type and this attribute, from which it has drawn the label by now. */
export function addKeywords(type: string): void {
  const t = translatorFor(type);
  $(`.red-ui-palette-node[data-palette-type="${type}"]`).attr("data-palette-label", `${t("node.palette")}, ${t("node.keywords")}`);
}
