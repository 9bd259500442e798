import type { Locator, Page } from "playwright-core";
import { slidesEnded } from "./browser";

// The editor's global, as the functions that are sent to the page see it.
declare const RED: typeof import("../../../nodes/common/editor").RED & Record<"nodes" | "editor", Record<string, CallableFunction>>;

/** A node's edit dialog, driven as a user would. */
export class Dialog {
  readonly form: Locator;
  private readonly prefix: string;

  constructor(
    private readonly page: Page,
    readonly id: string,
    private readonly isConfig: boolean,
  ) {
    this.form = page.locator(isConfig ? "#node-config-dialog-edit-form" : "#dialog-form");
    this.prefix = isConfig ? "#node-config-input-" : "#node-input-";
  }

  static async open(page: Page, id: string): Promise<Dialog> {
    const isConfig = await page.evaluate((id) => {
      const node = RED.nodes.node(id)!;
      if (node.z) RED.workspaces.show(node.z);
      const isConfig = (node._def as { category: string }).category === "config";
      if (isConfig) RED.editor.editConfig("", node.type, id);
      else RED.editor.edit(node);
      return isConfig;
    }, id);
    const dialog = new Dialog(page, id, isConfig);
    await dialog.ready();
    return dialog;
  }

  /** Node-RED moves the focus into a dialog a moment after showing it, which would take it from a field that is being filled. */
  async ready(): Promise<void> {
    await this.field("name").waitFor();
    await this.page.locator(".red-ui-tray:focus-within", { has: this.form }).waitFor();
  }

  field(name: string): Locator {
    return this.page.locator(this.prefix + name);
  }

  row(name: string): Locator {
    return this.form.locator(".form-row", { has: this.field(name) });
  }

  options(name: string): Promise<string[]> {
    return this.field(name).locator("option").allTextContents();
  }

  /** Hidden rows, options, placeholders and tooltips included. */
  allText(): Promise<string[]> {
    return this.form
      .locator("*")
      .evaluateAll((elements) =>
        elements.flatMap((each) => [
          each.childElementCount === 0 ? each.textContent : "",
          each.getAttribute("placeholder") ?? "",
          each.getAttribute("title") ?? "",
        ]),
      );
  }

  /** Those of the named fields that are in sight. */
  async visible(...names: string[]): Promise<string[]> {
    const shown = await Promise.all(names.map((name) => this.row(name).isVisible()));
    return names.filter((_, index) => shown[index]);
  }

  async reason(name: string): Promise<string | undefined> {
    return (await this.row(name).locator(".dcon-reason").allTextContents())[0];
  }

  /** Opens the list beside a text box, and gives its entries. */
  async suggestions(name: string): Promise<Locator> {
    await this.row(name).locator(".dcon-suggest").click();
    const entries = this.page.locator(".red-ui-popover-panel:visible .red-ui-menu a");
    await entries.first().waitFor();
    await slidesEnded(this.page);
    return entries;
  }

  async close(button: "ok" | "cancel" = "ok"): Promise<void> {
    await this.page.locator(`#node-${this.isConfig ? "config-" : ""}dialog-${button}`).dispatchEvent("click");
    await this.form.waitFor({ state: "detached" });
  }
}

/** Adds a node to the current flow, as an import would. */
export async function importNode(page: Page, node: Record<string, unknown>): Promise<void> {
  await page.evaluate((node) => {
    const place = node.type === "dcon-bus" ? {} : { z: RED.workspaces.active(), x: 200, y: 600, wires: [[]] };
    RED.nodes.import([{ ...node, ...place }]);
  }, node);
}

/** What the editor holds of a node: the fields that it would deploy, its label, and why it is invalid. */
export function inspect(page: Page, id: string) {
  return page.evaluate((id) => {
    const node = RED.nodes.node(id)!;
    RED.editor.validateNode(node);
    return {
      saved: JSON.parse(JSON.stringify(RED.nodes.convertNode(node))) as Record<string, unknown>,
      label: (node._def as { label(): string }).label.call(node),
      problems: node.validationErrors as string[],
      dirty: Boolean(RED.nodes.dirty() || node.changed),
    };
  }, id);
}

/** Adds nodes, by their type without `dcon-`, and edits them. Every node but a bus starts with the `usual` settings. */
export function nodesOn(page: () => Page, usual: object) {
  let added = 0;

  async function add(type: string, settings: object = {}): Promise<string> {
    const id = `added-${added++}`;
    await importNode(page(), { id, type: `dcon-${type}`, ...(type === "bus" ? {} : usual), ...settings });
    return id;
  }

  const edit = async (type: string, settings?: object) => Dialog.open(page(), await add(type, settings));

  async function saved(dialog: Dialog) {
    await dialog.close();
    return (await inspect(page(), dialog.id)).saved;
  }

  return { add, edit, saved };
}
