import assert from "node:assert/strict";
import type { Browser } from "playwright-core";
import { launchBrowser, openEditor } from "./support/browser";
import { NodeRed, type FlowNode } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

const MARKUP = "<img src=x onerror=alert(1)> door";
const FILE = "/sys/bus/usb-serial/devices/ttyUSB0/latency_timer";
const MODULES = ["LM-7060", "LM-7018", "LM-7060", "LM-7060"].map((model, index) => ({ address: index + 1, model }));

let placed = 0;
const node = (id: string, z: string, type: string, settings: object) => ({ id, z, type, x: 250, y: 60 * ++placed, wires: [], ...settings });
const FLOWS: FlowNode[] = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "other", type: "tab", label: "Other" },
  { id: "part", type: "subflow", name: "Part", in: [], out: [] },
  { id: "bus", type: "dcon-bus", transport: "simulator", language: "en-US", modules: MODULES },
  node("door", "tab", "dcon-dio-read", { bus: "bus", name: MARKUP, address: 1, interval: 2 }),
  node("oven", "tab", "dcon-analog-read", { bus: "bus", name: "Oven", address: 2, interval: 50 }),
  node("logger", "tab", "dcon-analog-read", { bus: "bus", address: 2, interval: 50 }),
  node("guard", "tab", "dcon-watchdog", { bus: "bus", address: 4 }),
  node("inner", "part", "dcon-dio-read", { bus: "bus", name: "Level", address: 3, interval: 40 }),
  node("tank", "other", "subflow:part", { name: "Tank 1" }),
];

describe("the panel on a slow line", () => {
  let browser: Browser, red: NodeRed;
  before(async () => ([browser, red] = await Promise.all([launchBrowser(), NodeRed.start({ flows: FLOWS })])));
  after(() => Promise.all([browser?.close(), red?.stop()]));

  for (const [language, shared, tick] of [
    ["en-US", /every 50 ms. These 2 share their reads/, "tick Low latency"],
    ["zh-CN", /每 50 毫秒。这 2 个节点共用读取/, "勾选“低延迟”"],
  ] as const) {
    it(`in ${language}, lists who asks for most, and shows a node on a click`, async () => {
      const { page, errors } = await openEditor(browser, red.url, { language });
      const { root } = await Panel.show(page);
      await root.getByText(shared).waitFor();
      assert.equal(await root.locator(".dcon-user-name").first().innerText(), MARKUP);
      assert.doesNotMatch(await root.locator(".dcon-users").innerText(), /panel\.|__\w+__|undefined|null|NaN/);
      await root.getByRole("button", { name: "Tank 1 › Level" }).click();
      await page.waitForFunction("RED.nodes.node('tank').highlighted !== undefined");
      assert.equal(await page.evaluate("RED.workspaces.active()"), "other");
      await page.close();
      assert.deepEqual(errors, []);
    });

    it(`in ${language}, says what to do about an adapter's latency, until that is low`, async () => {
      const { page, errors } = await openEditor(browser, red.url, { language });
      let highLatency: object | undefined = { ms: 16, file: FILE, lowLatency: false };
      await page.route("**/status?*", async (route) => {
        const { value } = await (await red.request("GET", "dcon/buses/bus/status")).json();
        await route.fulfill({ json: { value: { ...value, highLatency } } });
      });
      const notice = (await Panel.show(page)).root.locator(".dcon-latency");
      await notice.getByText(tick).waitFor();
      assert.doesNotMatch(await notice.innerText(), /sudo/);
      highLatency = { ...highLatency, lowLatency: true };
      await notice.getByText(`echo 1 | sudo tee ${FILE}`).waitFor();
      highLatency = undefined;
      await notice.waitFor({ state: "hidden" });
      await page.unrouteAll({ behavior: "wait" });
      await page.close();
      assert.deepEqual(errors, []);
    });
  }

  it("names the same nodes in the log", async () => {
    await until("the warning", () => red.log.includes("The bus is overloaded"));
    assert.match(red.log, /These ask for most of the line: "<img.* door" \d+ %, .* and 1 more with the same reads \d+ %, "Level" \d+ %/);
  });
});
