import type { Locator, Page } from "playwright-core";
import { slidesEnded } from "./browser";

/** The sidebar panel, driven as a user would, in any language. */
export class Panel {
  readonly root: Locator;
  /** The open card. */
  readonly body: Locator;

  private constructor(private readonly page: Page) {
    this.root = page.locator(".dcon-panel");
    this.body = this.root.locator(".dcon-card-body");
  }

  static async show(page: Page): Promise<Panel> {
    await page.evaluate("RED.sidebar.show('dcon')");
    const panel = new Panel(page);
    await panel.root.waitFor();
    return panel;
  }

  /** Node-RED 5 has a button for it, and Node-RED 4 a line in the sidebar's menu. */
  static async showByHand(page: Page): Promise<Panel> {
    const button = page.locator("button[data-tab-id=dcon]");
    if (await button.isVisible()) await button.click();
    else {
      await page.click("#red-ui-sidebar .red-ui-tab-link-button-menu");
      await page.click("#red-ui-tabs-menu-option-dcon");
    }
    return new Panel(page);
  }

  async choose(busId: string): Promise<void> {
    await this.root.locator(".dcon-bar select").selectOption(busId);
  }

  async startScan(from: number, to: number, modbus = false): Promise<void> {
    const options = this.root.locator(".dcon-options");
    if (!(await options.isVisible())) await this.root.locator(".dcon-scan-options").click();
    // A busy test machine answers later than a module does.
    for (const [index, value] of [from, to, 150].entries()) await options.locator("input[type=text]").nth(index).fill(String(value));
    await options.getByLabel("Modbus").setChecked(modbus);
    await Promise.all([this.page.waitForResponse("**/scan?*"), this.root.locator(".dcon-scan-range").click()]);
    await this.root.locator(".dcon-scan-options").click();
  }

  async scan(from: number, to: number, modbus = false): Promise<void> {
    await this.startScan(from, to, modbus);
    for (let state = "running"; state === "running";) {
      const response = await (await this.page.waitForRequest("**/status?*")).response();
      state = (await response!.json()).value.scan.state;
    }
    // The panel asks again only when it has shown the last answer.
    await this.page.waitForRequest("**/status?*");
  }

  card(address: number, protocol = "dcon"): Locator {
    return this.root.locator(`[data-station="${protocol}-${address}"]`);
  }

  async open(address: number, protocol = "dcon"): Promise<void> {
    const head = this.card(address, protocol).locator(".dcon-card-head");
    if ((await head.getAttribute("aria-expanded")) !== "true") await head.click();
  }

  async openSettings(address: number, protocol = "dcon"): Promise<void> {
    await this.open(address, protocol);
    await this.body.locator("[data-tab=settings]").click();
    await this.setting("address").waitFor();
  }

  /** Adds nodes for the open card's module, with the channels that are ticked at first. */
  async add(): Promise<void> {
    await this.body.locator(".dcon-add").click();
    await this.body.locator(".dcon-add-picked").click();
    await this.body.locator(".dcon-picker").waitFor({ state: "detached" });
  }

  /** Presses "Add all", and waits until the devices' settings have been read and their nodes placed. */
  async addAll(): Promise<void> {
    await this.root.getByRole("button", { name: "Add all" }).click();
    await this.root.locator(".dcon-add-all").waitFor({ state: "hidden" });
  }

  setting(key: string): Locator {
    return this.body.locator(`[data-key=${key}] :is(input, select)`);
  }

  channel(label: string): Locator {
    return this.body.locator(`[data-label=${label}]`);
  }

  async sees(label: string, on: boolean): Promise<void> {
    await this.body.locator(`[data-label=${label}][aria-checked=${on}]`).waitFor();
  }

  /** Answers the confirmation, and gives its text. */
  async answer(reply: "yes" | "no"): Promise<string> {
    const question = this.page.locator(".dcon-confirm");
    const text = await question.innerText();
    await slidesEnded(this.page);
    await this.page.locator(`.dcon-${reply}`).click();
    await question.waitFor({ state: "detached" });
    return text;
  }

  async unlock(): Promise<void> {
    await this.body.locator(".dcon-lock").click();
    await this.answer("yes");
  }

  async unfold(className: string): Promise<Locator> {
    const fold = this.root.locator(`details.${className}`);
    if ((await fold.getAttribute("open")) === null) await fold.locator("> summary").click();
    return fold;
  }
}
