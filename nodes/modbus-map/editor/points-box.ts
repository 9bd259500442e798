import type { Row } from "../../../src/maps/types";
import { uniqueNames } from "../../../src/maps/unique-names";
import type { Numbering } from "../../../src/protocol/modbus-range";
import type { Control } from "../../common/editor/spec";
import { button } from "./elements";
import { ImportView, type ImportTarget } from "./import-view";
import { PointsTable } from "./points-table";
import { Renumbering } from "./renumbering";
import { inNumbering, nameOf, numberingIn, rowsIn, say } from "./saved-map";

/** The table of points, and in its place the import while that is open. */
export const pointsBox: Control = (element, saved, context) => {
  const numbering = (): Numbering | undefined => numberingIn(context.draft().get("numbering"));
  const importButton = button("import", "upload", () => {
    table.element.hide();
    new ImportView(target).element.appendTo(element).find("textarea").trigger("focus");
  });
  const table = new PointsTable(rowsIn(saved) ?? [], importButton);
  const target: ImportTarget = {
    rows: () => table.rows,
    take(points, how) {
      const to = numbering();
      if (!to) return void element.find(".dcon-message").text(say("needsNumbering")).addClass("dcon-reason");
      const kept = how === "append" ? table.rows : [];
      const unique = uniqueNames(kept.map(nameOf), points.map(nameOf));
      const added = points.map((point): Row => inNumbering({ ...point, name: unique(point.name) }, to));
      target.close();
      table.replace([...kept, ...added], kept.length);
    },
    close() {
      element.children(".dcon-import").remove();
      table.element.show();
      importButton.trigger("focus");
    },
  };
  element.append(table.element);

  let renumbering: Renumbering | undefined;
  // Bound before the dialog's own handler, which then sees the converted starts.
  element.closest("form").on("input change", () => renumbering?.follow(numbering()));
  return {
    read: () => table.rows,
    update(draft) {
      if (!renumbering) element.prepend((renumbering = new Renumbering(table, numberingIn(draft.get("numbering")))).element);
      table.update(draft);
    },
  };
};
