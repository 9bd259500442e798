import type { Dialog } from "./dialog";

/** The entries of a dialog's drop-down lists that would not be shown whole once chosen. The browser itself says what each needs. */
export function cutOffEntries({ form }: Dialog): Promise<string[]> {
  return form.locator("select:visible").evaluateAll((selects) =>
    (selects as HTMLSelectElement[]).flatMap((select) => {
      const room = select.getBoundingClientRect().width;
      const probe = select.cloneNode() as HTMLSelectElement;
      probe.style.cssText = "position: absolute; width: auto; flex: none";
      select.after(probe);
      const cut = [...select.options].filter(({ text }) => {
        probe.replaceChildren(new Option(text));
        return probe.getBoundingClientRect().width > room + 1;
      });
      probe.remove();
      return cut.map(({ text }) => text);
    }),
  );
}
