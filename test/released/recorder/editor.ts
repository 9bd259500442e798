import type { Locator, Page } from "playwright-core";
import { Dialog } from "../../e2e/support/dialog";
import type { FlowNode } from "../../e2e/support/node-red";
import type { Message } from "../support/fixtures";
import type { Nodes } from "./script";

// The editor's global, as the functions that are sent to the page see it.
declare const RED: Record<"nodes" | "view" | "editor", Record<string, CallableFunction>>;

async function enter(control: Locator, value: unknown): Promise<void> {
  if (typeof value === "boolean") await control.setChecked(value);
  else if (await control.evaluate(({ tagName }) => tagName === "SELECT")) await control.selectOption({ value: String(value) });
  else await control.fill(String(value));
}

async function tickOnly(group: Locator, values: string[]): Promise<void> {
  for (const box of await group.locator("input").all()) await box.setChecked(values.includes((await box.getAttribute("value"))!));
}

async function addRows(list: Locator, rows: Message[]): Promise<void> {
  for (const row of rows) {
    await list.locator(".red-ui-editableList-addButton").click();
    for (const [column, value] of Object.entries(row)) {
      await enter(list.locator(`li [data-column=${column}]`).last().locator("select, input").first(), value);
    }
  }
}

/** In the order given, since one field may bring another into sight. */
async function fillIn(dialog: Dialog, fields: Message): Promise<void> {
  for (const [name, value] of Object.entries(fields)) {
    if (name === "protocols") await tickOnly(dialog.field(name), value as string[]);
    else if (Array.isArray(value)) await addRows(dialog.row(name), value);
    else await enter(dialog.field(name), value);
  }
  await dialog.close();
}

/** Gives the id that the editor chose. */
async function addBus(page: Page, fields: Message): Promise<string> {
  const ids = () => page.evaluate(() => RED.nodes.createCompleteNodeSet().map(({ id }: FlowNode) => id) as string[]);
  const before = await ids();
  await page.evaluate(() => RED.editor.editConfig("", "dcon-bus", "_ADD_"));
  const dialog = new Dialog(page, "", true);
  await dialog.ready();
  await fillIn(dialog, fields);
  return (await ids()).find((id) => !before.includes(id))!;
}

/** As a drop from the palette does. */
function addNode(page: Page, type: string, y: number): Promise<string> {
  return page.evaluate(
    ({ type, y }) => {
      const { node } = RED.view.createNode(type, 300, y, "tab");
      RED.nodes.add(node);
      return node.id;
    },
    { type, y },
  );
}

/** Makes the nodes on the open flow, through their dialogs. Gives the editor's id for each of ours. */
export async function draw(page: Page, nodes: Nodes): Promise<Map<string, string>> {
  const ids = new Map<string, string>();
  for (const [id, { type, bus = "bus", ...fields }] of Object.entries(nodes)) {
    ids.set(id, type === "bus" ? await addBus(page, fields) : await addNode(page, `dcon-${type}`, 40 * (ids.size + 1)));
    if (type !== "bus") await fillIn(await Dialog.open(page, ids.get(id)!), { bus: ids.get(String(bus)), ...fields });
  }
  return ids;
}

/** Every model that the dialogs offer. */
export async function offeredModels(page: Page): Promise<string[]> {
  const dialog = await Dialog.open(page, await addNode(page, "dcon-simulate", 40));
  return dialog
    .field("model")
    .locator("optgroup option")
    .evaluateAll((options) => options.map((option) => (option as HTMLOptionElement).value));
}
