import type { ImportedPoint } from "../../../src/maps/import/contract";
import type { Row } from "../../../src/maps/types";
import { uniqueNames } from "../../../src/maps/unique-names";
import type { Numbering } from "../../../src/protocol/modbus-range";
import type { Control } from "../../common/editor/spec";
import { button } from "./elements";
import { followRenames, renameWarning } from "./follow-renames";
import { ImportView, type ImportTarget } from "./import-view";
import { LibraryView } from "./library-view";
import { PointsTable } from "./points-table";
import { Renumbering } from "./renumbering";
import { inNumbering, nameOf, numberingIn, rowsIn, say } from "./saved-map";

function joined(kept: readonly Row[], points: readonly ImportedPoint[], numbering: Numbering): Row[] {
  const unique = uniqueNames(kept.map(nameOf), points.map(nameOf));
  return [...kept, ...points.map((point) => inNumbering({ ...point, name: unique(point.name) }, numbering))];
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
    take(points, how) {
      const to = numbering();
      if (!to) return void element.find(".dcon-message").text(say("needsNumbering")).addClass("dcon-reason");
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
    // With no rows to add to or to replace, saving the dialog over a preview can mean only one thing.
    // The import gives no points while one of its questions is open.
    read: () => (importing && table.numbering && table.rows.length === 0 ? joined([], importing.points, table.numbering) : table.rows),
    update(draft) {
      if (!renumbering) element.prepend((renumbering = new Renumbering(table, numberingIn(draft.get("numbering")))).element);
      table.update(draft);
      library.update(draft.get("library"));
    },
    remark: () => renameWarning(table.model),
    saved: (map) => followRenames(map, table.model),
  };
};
