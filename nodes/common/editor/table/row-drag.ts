/** The index of the row that the element is in; `NaN` if it is in none. */
export const indexOf = (element: Element): number => Number(element.closest<HTMLElement>("[data-index]")?.dataset.index);

/** Lets a row be dragged by its handle to the place of another. The browser scrolls the list while the pointer is at its edge. */
export function dragRows(viewport: HTMLElement, move: (from: number, to: number) => void): void {
  let from: number | undefined;
  const rowAt = ({ target }: DragEvent): Element | null => (target instanceof Element ? target.closest("[data-index]") : null);
  const unmark = (): unknown => $(viewport).find("[data-drop]").removeAttr("data-drop");

  viewport.addEventListener("dragstart", (event) => {
    const row = event.target instanceof Element && event.target.matches(".dcon-handle") ? rowAt(event) : null;
    from = row ? indexOf(row) : undefined;
    if (!row) return;
    // A type of its own, so that no text box takes the drop as text.
    event.dataTransfer?.setData("application/x-dcon-row", "row");
    event.dataTransfer?.setDragImage(row, 20, 15);
  });
  viewport.addEventListener("dragover", (event) => {
    const row = rowAt(event);
    if (from === undefined || !row) return;
    event.preventDefault();
    unmark();
    row.setAttribute("data-drop", indexOf(row) > from ? "below" : "above");
  });
  viewport.addEventListener("drop", (event) => {
    const [row, dragged] = [rowAt(event), from];
    from = undefined;
    if (dragged === undefined || !row) return;
    event.preventDefault();
    event.stopPropagation();
    move(dragged, indexOf(row));
  });
  viewport.addEventListener("dragend", () => {
    from = undefined;
    unmark();
  });
}
