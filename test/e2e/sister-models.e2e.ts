import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { startGateway, type Gateway } from "../support/gateway";
import { launchBrowser, openEditor } from "./support/browser";
import { inspect, nodesOn } from "./support/dialog";
import { NodeRed, type FlowNode } from "./support/node-red";
import { Panel } from "./support/panel";
import { until } from "./support/until";

const LINE = { 1: "I-7017Z", 2: "I-7022", 3: "I-7024", 4: "I-7080", 5: "I-7012", 6: "ADAM-4017" };

describe("the sister models, in a real editor", () => {
  let browser: Browser, red: NodeRed, gateway: Gateway, page: Page, errors: string[], panel: Panel;

  const module = (address: number) => gateway.modules[address - 1]!;
  const shows = (label: string, text: string) => panel.channel(label).getByText(text, { exact: true }).waitFor();
  const options = (key: string) => panel.setting(key).locator("option").allTextContents();

  async function setOutput(label: string, value: string) {
    await panel.channel(label).locator("input").fill(value);
    await page.keyboard.press("Enter");
  }

  async function addToFlow(type: string): Promise<FlowNode[]> {
    const nodes = () => page.evaluate<FlowNode[]>("RED.nodes.createCompleteNodeSet()");
    await panel.add();
    await until("its nodes", async () => (await nodes()).some((node) => node.type === type));
    return nodes();
  }

  const { edit } = nodesOn(() => page, { bus: "line", address: 99 });

  before(async () => {
    [browser, gateway] = await Promise.all([launchBrowser(), startGateway(LINE)]);
    const bus = { id: "line", type: "dcon-bus", ...gateway.config, timeout: 500 };
    red = await NodeRed.start({ flows: [{ id: "tab", type: "tab", label: "Flow" }, bus] });
    ({ page, errors } = await openEditor(browser, red.url));
    panel = await Panel.show(page);
    await panel.scan(1, 6);
  });
  after(() => Promise.all([browser?.close(), red?.stop(), gateway?.stop()]));
  afterEach(() => assert.deepEqual(errors.splice(0), []));

  it("a 7017Z has as many rows as it is wired for", async () => {
    module(1).set({ analog: [1.5] });
    await panel.open(1);
    await shows("AI0", "1.5 V");
    assert.equal(await panel.body.locator("[data-label]:visible").count(), 10);
    await panel.openSettings(1);
    assert.deepEqual([await panel.setting("channelTypes").count(), await panel.setting("enabledChannels").count()], [10, 10]);
    module(1).set({ singleEnded: true });
    await panel.body.locator("[data-tab=live]").click();
    await panel.channel("AI19").waitFor();
  });

  it("a channel of an unknown type is given no unit, or no value", async () => {
    const value = [
      { channel: 0, value: 25, unit: null, quality: "ok" },
      { channel: 1, value: null, unit: null, quality: "unknown-type" },
    ];
    await page.route("**/dcon/1/live?*", (route) => route.fulfill({ json: { value: { parts: { analogIn: { value } } } } }));
    await panel.open(1);
    await shows("AI0", "25 (unit unknown)");
    await shows("AI1", "unknown type");
  });

  it("a 7022's outputs have their own ranges, are read back, and are added to a flow at rest", async () => {
    module(2).set({ channelTypes: ["31", "32"] });
    await panel.open(2);
    await panel.channel("AO0").getByPlaceholder("4…20 mA").waitFor();
    await panel.channel("AO1").getByPlaceholder("0…10 V").waitFor();
    await panel.unlock();
    await setOutput("AO0", "12");
    await shows("AO0", "12 mA");
    assert.equal((await addToFlow("dcon-analog-write")).find(({ type }) => type === "inject")?.payload, "4");
    await panel.openSettings(2);
    await (await panel.unfold("dcon-stored")).locator("[data-kind=powerOn]").getByText("Cannot be read").waitFor();
  });

  it("a 7024 stores what is on its outputs as safe values", async () => {
    await panel.open(3);
    await panel.unlock();
    await setOutput("AO2", "4.5");
    await shows("AO2", "4.5 V");
    await panel.openSettings(3);
    const safe = (await panel.unfold("dcon-stored")).locator("[data-kind=safe]");
    await safe.getByRole("button").click();
    assert.match(await panel.answer("yes"), /AO0 0 V, AO1 0 V, AO2 4\.5 V, AO3 0 V/);
    await safe.getByText("AO2 4.5 V").waitFor();
    assert.deepEqual(module(3).analogOutputs, [0, 0, 4.5, 0]);
  });

  it("a 7080 shows counts or Hz, and gives a counter node", async () => {
    module(4).set({ counts: [4_000_000_000, 30] });
    await panel.open(4);
    await shows("CNT0", "4000000000");
    await addToFlow("dcon-counter");
    await panel.openSettings(4);
    assert.deepEqual(await options("type"), ["50: Count pulses", "51: Measure frequency"]);
    await panel.setting("type").selectOption("51");
    await panel.body.locator(".dcon-save").click();
    await panel.answer("yes");
    await panel.body.getByText("Saved and read back").waitFor();
    module(4).set({ frequency: [50, 1200] });
    await panel.body.locator("[data-tab=live]").click();
    await shows("CNT1", "1200 Hz");
  });

  it("a 7012 has a digital side, whose labels are marked as assumed", async () => {
    module(5).set({ inputs: [true], analog: [2.5] });
    await panel.open(5);
    await panel.sees("DI0", true);
    await panel.sees("DO1", false);
    await shows("AI0", "2.5 V");
    assert.match(await panel.body.locator(".dcon-outputs").innerText(), /Assumed labels: DO0–DO1/);
  });

  it("an ADAM offers only its formats, and shows that a save is under way", async () => {
    await panel.openSettings(6);
    assert.deepEqual(await options("format"), ["Engineering units"]);
    await panel.setting("type").selectOption("09");
    await panel.body.locator(".dcon-save").click();
    await panel.answer("yes");
    await panel.body.getByText("Saving and reading back").waitFor();
    await panel.body.getByText("Saved and read back").waitFor();
  });

  it("analog write takes all channels only for a read", async () => {
    const dialog = await edit("analog-write", { model: "I-7024", channel: 1 });
    assert.equal(await dialog.field("operation").inputValue(), "write");
    assert.ok(!(await dialog.options("channel")).includes("All channels"));
    await dialog.field("operation").selectOption("read");
    await dialog.field("channel").selectOption("all");
    await dialog.field("operation").selectOption("write");
    assert.equal(await dialog.reason("channel"), "Choose a channel from 0 to 3.");
    await dialog.field("operation").selectOption("read");
    await dialog.close();
    const { saved, problems, label } = await inspect(page, dialog.id);
    assert.deepEqual([saved.operation, saved.channel, problems, label], ["read", "all", [], "I-7024 #99 read"]);
  });

  const OFFERS: [type: string, settings: object, field: string, offered: string[], withheld: string[]][] = [
    ["counter", {}, "model", ["I-7080", "ADAM-4080", "I-7012"], ["I-7017Z", "ADAM-4051"]],
    ["counter", { model: "I-7080" }, "channel", ["0 - CNT0", "1 - CNT1"], ["2 - CNT2"]],
    ["alarm", {}, "model", ["I-7012"], ["I-7017"]],
    ["analog-read", { address: 98 }, "channel", ["19"], ["20"]],
    ["watchdog", { model: "I-7022", address: 97 }, "operation", ["Store the safe values", "Store the power-on values"], []],
  ];
  for (const [type, settings, field, offered, withheld] of OFFERS) {
    it(`${type} offers ${offered.join(", ")}`, async () => {
      const dialog = await edit(type, settings);
      const all = await dialog.options(field);
      await dialog.close("cancel");
      assert.deepEqual(
        [...offered, ...withheld].filter((option) => all.includes(option)),
        offered,
      );
    });
  }

  it("a dialog says which labels are assumed, and how an I-7044 counts", async () => {
    const dialog = await edit("dio-write", { model: "7044", channel: 0, address: 96 });
    const remark = dialog.row("channel").locator(".dcon-remark");
    assert.match(await remark.innerText(), /Assumed labels: DO0–DO7\..* I-7044 counts from DO1/);
    await dialog.field("model").selectOption("LM-7044");
    assert.match(await remark.innerText(), /terminals\.$/);
    await dialog.field("model").selectOption("I-7044");
    assert.equal(await remark.innerText(), "");
    await dialog.close("cancel");
  });
});
