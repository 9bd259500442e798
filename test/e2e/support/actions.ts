import type { Page } from "playwright-core";

/** Counts the user's actions in the page, so that none is forgotten: each click, and each field that is typed in. */
export async function countActions(page: Page): Promise<() => Promise<number>> {
  await page.evaluate(() => {
    const actions = ((window as { actions?: Set<unknown> }).actions = new Set());
    addEventListener("mousedown", (event) => event.isTrusted && actions.add(event), true);
    addEventListener("input", (event) => event.isTrusted && actions.add(event.target), true);
  });
  return () => page.evaluate<number>("actions.size");
}
