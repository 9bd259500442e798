import { translatorFor } from "./red";

const TYPING = "input.dcon-keywords";

/** By node type. */
const keywords = new Map<string, string>();

/** The palette searches only a node's type and this attribute, from which it has drawn the label by now. */
export function addKeywords(type: string): void {
  const t = translatorFor(type);
  keywords.set(type, t("node.keywords").toLowerCase());
  $(`.red-ui-palette-node[data-palette-type="${type}"]`).attr("data-palette-label", `${t("node.palette")}, ${t("node.keywords")}`);
}

/** Quick add makes its list anew each time, and searches each entry's `index`. An earlier match there ranks higher. */
function indexQuickAdd(): void {
  for (const element of $("#red-ui-type-search .red-ui-editableList-item-content")) {
    const entry = $(element).data("data") as { readonly type?: string; index?: string } | undefined;
    const words = keywords.get(entry?.type ?? "");
    if (words && entry?.index?.endsWith(words) === false) entry.index += `|${words}`;
  }
}

// Installing the package again from the palette runs this a second time.
$(document).off(TYPING).on(TYPING, "#red-ui-type-search-input", indexQuickAdd);
