import type { ImportedPoint } from "../../../src/maps/import/contract";
import { renamed } from "../../../src/maps/import/join";
import type { Row } from "../../../src/maps/types";
import type { Numbering } from "../../../src/protocol/modbus-range";
import type { Control } from "../../common/editor/spec";
import { button } from "./elements";
import { followRenames, renameWarning } from "./follow-renames";
import { ImportView, type ImportTarget } from "./import-view";
import { LibraryView } from "./library-view";
import { PointsTable } from "./points-table";
import { Renumbering } from "./renumbering";
import { inNumbering, nameOf, numberingIn, rowsIn } from "./saved-map";

function joined(kept: readonly Row[], points: readonly ImportedPoint[], numbering: Numbering): Row[] {
  return [...kept, ...renamed(points, kept.map(nameOf)).map((point) => inNumbering(point, numbering))];
}

/** The table of points, and in its place the import while that is open. */
export const pointsBox: Control = (element, saved, context) => {
  const numbering = (): Numbering | undefined => numberingIn(context.draft().get("numbering"));
  let importing: ImportView | undefined;
  const importButton = button("import", "upload", () => {
    table.element.hide();
    (importing = new ImportView(target)).element.appendTo(element).find("textarea").trigger("focus");
  });
  const table = new PointsTable(rowsIn(saved) ?? [], importButton);
  const target: ImportTarget = {
    rows: () => table.rows,
    canTake: () => numbering() !== undefined,
    take(points, how) {
      const to = numbering();
      if (!to) return;
      const kept = how === "append" ? table.rows : [];
      target.close();
      table.replace(joined(kept, points, to), kept.length);
    },
    close() {
      importing?.element.remove();
      importing = undefined;
      table.element.show();
      importButton.trigger("focus");
    },
  };
  const library = new LibraryView(table);
  element.append(table.element).closest("form").find("[data-library]").replaceWith(library.element);

  let renumbering: Renumbering | undefined;
  // Bound before the dialog's own handler, which then sees the converted starts.
  element.closest("form").on("input change", () => renumbering?.follow(numbering()));
  return {
    // Saving the dialog over a preview adds its points. While a question is open there are none, and the import holds the dialog open.
    read: () => (importing && table.numbering ? joined(table.rows, importing.points, table.numbering) : table.rows),
    update(draft) {
      if (!renumbering) element.prepend((renumbering = new Renumbering(table, numberingIn(draft.get("numbering")))).element);
      table.update(draft);
      library.update(draft.get("library"));
      importing?.offer();
    },
    remark: () => renameWarning(table.model),
    saved: (map) => followRenames(map, table.model),
  };
};
