import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { ROOT } from "./scratch";

export const showsStatus = (page: Page, hasText: RegExp) => page.locator(".red-ui-flow-node-status-label", { hasText }).first().waitFor();

export const file = (name: string) => join(ROOT, "docs", "images", `${name}.png`);

/** Takes the smallest picture that holds all these parts of the page. */
export async function shoot(page: Page, name: string, parts: Locator, margin = 10): Promise<void> {
  await page.locator(".red-ui-notification").first().waitFor({ state: "detached" });
  await page.mouse.move(0, 0);
  const boxes: DOMRect[] = await parts.evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  const [x, y] = (["left", "top"] as const).map((side) => Math.min(...boxes.map((box) => box[side])) - margin);
  const [right, bottom] = (["right", "bottom"] as const).map((side) => Math.max(...boxes.map((box) => box[side])) + margin);
  await page.screenshot({ path: file(name), clip: { x, y, width: right - x, height: bottom - y } });
}
