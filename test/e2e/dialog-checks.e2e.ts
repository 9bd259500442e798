import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { launchBrowser, openEditor, type Editor } from "./support/browser";
import { Dialog, inspect, nodesOn } from "./support/dialog";
import { LIVE_BUS, SETTINGS } from "./support/dialog-flows";
import { NodeRed } from "./support/node-red";

const MAP = { id: "map", type: "dcon-modbus-map", points: [{ name: "volts", start: 0 }] };
const EMPTY_MAP = { id: "empty", type: "dcon-modbus-map", name: "empty", points: [] };

describe("what the dialogs refuse, say and keep", () => {
  let red: NodeRed;
  let browser: Browser;
  let editor: Editor;
  let page: Page;

  before(async () => {
    const flows = [{ id: "work", type: "tab", label: "work" }, LIVE_BUS, MAP, EMPTY_MAP];
    [red, browser] = await Promise.all([NodeRed.start({ flows }), launchBrowser()]);
    editor = await openEditor(browser, red.url);
    page = editor.page;
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));
  afterEach(async () => {
    for (const isConfig of [true, false]) {
      const dialog = new Dialog(page, "", isConfig);
      if (await dialog.form.isVisible()) await dialog.close("cancel");
    }
    assert.deepEqual(editor.errors.splice(0), []);
  });

  const { add, edit, saved } = nodesOn(() => page, { bus: "live" });
  const problems = async (id: string) => (await inspect(page, id)).problems.join("\n");
  const warning = async (dialog: Dialog, field: string) => (await dialog.row(field).locator(".dcon-doubt").allInnerTexts()).join();

  describe("a Modbus module at address 0", () => {
    const REFUSED: Record<string, object> = {
      "dio-read": { model: "M7244" },
      "dio-write": { model: "M7244", channel: 0 },
      "analog-read": { model: "M-7017" },
      counter: { model: "M-7060" },
      latch: { model: "M7244" },
      watchdog: { model: "M7244", mode: "manual", operation: "read-values" },
      module: { model: "M7244" },
      "modbus-coil": {},
      "modbus-register": {},
      "modbus-points": { map: "map" },
    };
    const DCON_ONLY = ["alarm", "analog-write", "listen"];

    for (const [type, settings] of Object.entries(REFUSED)) {
      it(`is refused by ${type}`, async () => {
        assert.equal(await problems(await add(type, { address: 70, ...settings })), "");
        assert.match(await problems(await add(type, { address: 0, ...settings })), /^Address: Unit 0 is for broadcasts/);
      });
    }

    it("is refused in the open dialog, once the model makes it a Modbus one", async () => {
      const dialog = await edit("dio-write", { address: 0, channel: 0 });
      assert.equal(await dialog.reason("address"), undefined);
      await dialog.field("model").selectOption("LW-M7244");
      assert.match((await dialog.reason("address")) ?? "", /Unit 0 is for broadcasts/);
    });

    it("is refused by the other nodes with an address, for its model or as not simulated", async () => {
      const addressed = Object.keys(SETTINGS).filter((type) => "address" in SETTINGS[type]!);
      // A request may be a write, which unit 0 broadcasts.
      assert.deepEqual(addressed.sort(), [...Object.keys(REFUSED), ...DCON_ONLY, "simulate", "modbus-request"].sort());
      for (const type of DCON_ONLY) assert.match(await problems(await add(type, { address: 0, model: "M7244" })), /does not work with/);
      const dialog = await edit("simulate", { address: 0, model: "M7244" });
      assert.match(await warning(dialog, "address"), /no module at this address/);
      await dialog.field("address").fill("4");
      assert.equal(await warning(dialog, "address"), "");
    });

    it("may be written to, as a broadcast", async () => {
      assert.equal(await problems(await add("modbus-coil", { address: 0, operation: "write", start: 0 })), "");
    });
  });

  describe("a watchdog", () => {
    it("is refused a trip time that the bus cannot keep", async () => {
      const dialog = await edit("watchdog", { address: 71 });
      await dialog.field("tripAfter").fill("200");
      assert.match((await dialog.reason("tripAfter")) ?? "", /600 or more/);
      await dialog.field("tripAfter").fill("600");
      assert.equal(await dialog.reason("tripAfter"), undefined);
    });

    it("warns if another one arms its module", async () => {
      await add("watchdog", { address: "10h" });
      await add("watchdog", { address: 72, d: true });
      const dialog = await edit("watchdog", { address: 72 });
      assert.equal(await warning(dialog, "mode"), "");
      await dialog.field("address").fill("16");
      assert.match(await warning(dialog, "mode"), /Another watchdog node arms/);
      await dialog.field("mode").selectOption("manual");
      assert.equal(await warning(dialog, "mode"), "");
    });
  });

  describe("a node's bus or map", () => {
    it("must be of a kind that the node can use", async () => {
      const bus = await add("bus", { transport: "modbus-tcp", host: "127.0.0.1", port: 1 });
      const variable = await add("bus", { transport: "${TRANSPORT}" });
      for (const [type, reason] of [
        ["command", /^Bus: A Modbus TCP bus carries no DCON\.$/],
        ["listen", /^Bus: A Modbus TCP bus carries no DCON\.$/],
        ["simulate", /^Bus: This node works only on a bus whose connection is the simulator\.$/],
      ] as const) {
        assert.match(await problems(await add(type, { bus, address: 1 })), reason);
        assert.equal(await problems(await add(type, { bus: variable, address: 1 })), "");
      }
      const dialog = await edit("simulate", { bus, address: 1 });
      assert.match((await dialog.reason("bus")) ?? "", /simulator/);
      await dialog.field("bus").selectOption("live");
      assert.equal(await dialog.reason("bus"), undefined);
    });

    it("marks its users as soon as it is changed to another kind", async () => {
      const bus = await add("bus", { transport: "simulator" });
      const user = await add("simulate", { bus, address: 1 });
      const dialog = await Dialog.open(page, bus);
      await dialog.field("transport").selectOption("serial");
      await dialog.field("path").fill("no-such-port");
      await dialog.close();
      assert.equal(await page.evaluate(`RED.nodes.node("${user}").valid`), false);
    });

    it("must have points, if it is a map", async () => {
      const dialog = await edit("modbus-points", { address: 4, map: "map" });
      await dialog.field("map").selectOption("empty");
      assert.match((await dialog.reason("map")) ?? "", /no points/);
      await dialog.close();
      assert.match(await problems(dialog.id), /^Map: The map has no points/);
    });

    it("must be there and valid, and is said to be disabled", async () => {
      for (const bus of ["", undefined, "gone"]) assert.match(await problems(await add("command", { bus })), /Bus/);
      assert.match(await problems(await add("command", { bus: await add("bus", { path: "" }) })), /^Bus: It has a wrong setting/);
      const dialog = await edit("command", { bus: await add("bus", { transport: "simulator", d: true }) });
      assert.match(await warning(dialog, "bus"), /disabled/);
      await dialog.close();
      assert.equal(await problems(dialog.id), "");
    });

    it("warns if another bus has its port", async () => {
      await add("bus", { transport: "modbus-tcp", host: "LOCALHOST" });
      const dialog = await edit("bus", { transport: "tcp", host: "localhost", port: 4001 });
      assert.equal(await warning(dialog, "host"), "");
      await dialog.field("port").fill("502");
      assert.match(await warning(dialog, "host"), /Another bus has this port/);
    });
  });

  describe("the names in the topics", () => {
    const cell = (dialog: Dialog, column: string, row: number) => dialog.row("labels").locator(`[data-column=${column}] input`).nth(row);
    const addRow = (dialog: Dialog) => dialog.row("labels").locator(".red-ui-editableList-addButton").click();

    it("warn of a label that the node does not send, and of a shared topic", async () => {
      const dialog = await edit("dio-read", { address: 1, source: "inputs", split: true, labels: { in1: "door", IN2: "gate" } });
      assert.equal(await warning(dialog, "labels"), "");
      await cell(dialog, "label", 1).fill("<b>IN5");
      assert.match(await warning(dialog, "labels"), /sends IN1, IN2, IN3, IN4\. .* never used: <B>IN5$/);
      await cell(dialog, "label", 1).fill("IN2");
      for (const name of ["door", "IN3"]) {
        await cell(dialog, "rename", 1).fill(name);
        assert.match(await warning(dialog, "labels"), new RegExp(`share one topic.* ${name}$`));
      }
      await dialog.field("channel").selectOption("0");
      assert.match(await warning(dialog, "labels"), /sends IN1\. .* IN2$/);
    });

    it("are not doubted while it is unknown what the node sends", async () => {
      const dialog = await edit("modbus-coil", { address: 4, start: 100, count: 2, split: true, labels: { 102: "pump" } });
      assert.match(await warning(dialog, "labels"), /sends 100, 101\./);
      await dialog.field("count").fill("msg");
      assert.equal(await warning(dialog, "labels"), "");
    });

    it("refuse a label with two names, and lose neither", async () => {
      const dialog = await edit("counter", { address: 1, split: true, labels: { IN1: "water" } });
      await addRow(dialog);
      await cell(dialog, "rename", 1).fill("gas");
      await cell(dialog, "label", 1).fill("IN1");
      assert.match((await dialog.reason("labels")) ?? "", /only one name/);
      await dialog.close();
      assert.match(await problems(dialog.id), /only one name/);
      await Dialog.open(page, dialog.id);
      await cell(dialog, "label", 1).fill("IN2");
      assert.deepEqual((await saved(dialog)).labels, { IN1: "water", IN2: "gas" });
    });

    it("outlast a cleared Split, out of sight", async () => {
      const dialog = await edit("dio-read", { address: 1, split: true, labels: { IN1: "door" } });
      await dialog.field("split").uncheck();
      const { split, labels } = await saved(dialog);
      assert.deepEqual([split, labels], [false, { IN1: "door" }]);
      await Dialog.open(page, dialog.id);
      assert.deepEqual(await dialog.visible("labels"), []);
      await dialog.field("split").check();
      assert.equal(await cell(dialog, "rename", 0).inputValue(), "door");
    });
  });

  describe("a hidden setting that cannot act", () => {
    it("is kept, as a sensor's scaling and guard are while the cold junction is read", async () => {
      const { channel, scale, onFault, deadband } = SETTINGS["analog-read"]!;
      const kept = { channel, scale, onFault, deadband };
      const dialog = await edit("analog-read", { address: 2, onChange: true, ...kept });
      await dialog.field("operation").selectOption("read-cjc");
      await dialog.field("onChange").uncheck();
      const after = await saved(dialog);
      assert.deepEqual(after, { ...after, ...kept });
    });

    it("stays in sight if the deploy would refuse it", async () => {
      const dialog = await edit("analog-read", { address: 2, onChange: true, deadband: -1 });
      await dialog.field("onChange").uncheck();
      assert.deepEqual(await dialog.visible("deadband"), ["deadband"]);
    });
  });

  describe("another numbering", () => {
    async function startUnder(dialog: Dialog, numbering: string) {
      await dialog.field("numbering").selectOption(numbering);
      return dialog.field("start").inputValue();
    }
    const note = (dialog: Dialog) => dialog.form.locator(".dcon-renumbered:visible");

    it("leaves a coil node on its coil, with its names", async () => {
      const dialog = await edit("modbus-coil", { address: 4, start: 100, count: 2, split: true, labels: { 100: "pump", 101: "fan" } });
      assert.equal(await startUnder(dialog, "reference"), "00101");
      assert.match(await dialog.row("start").innerText(), /Offset 100 on the wire, which is reference 00101/);
      const { numbering, start, labels } = await saved(dialog);
      assert.deepEqual([numbering, start, labels], ["reference", "00101", { "00101": "pump", "00102": "fan" }]);
    });

    it("leaves a register node on its register, unless the number is to be kept", async () => {
      const dialog = await edit("modbus-register", { address: 4, operation: "write", numbering: "reference", start: 40011 });
      assert.equal(await startUnder(dialog, "offset"), "10");
      await note(dialog).getByRole("button").click();
      assert.equal((await saved(dialog)).start, 40011);
    });

    it("converts a blank start, keeps a reference that was just typed, and says what it cannot convert", async () => {
      const dialog = await edit("modbus-register", { address: 4, operation: "read-inputs" });
      assert.deepEqual([await startUnder(dialog, "reference"), await startUnder(dialog, "offset")], ["30001", "0"]);
      await dialog.field("start").fill("30005");
      assert.equal(await startUnder(dialog, "reference"), "30005");
      assert.equal(await startUnder(dialog, "Environment variable…"), "30005");
      assert.match(await note(dialog).innerText(), /could not be converted/);
      assert.equal(await startUnder(dialog, "offset"), "4");
      await dialog.field("start").fill("msg");
      assert.equal(await startUnder(dialog, "reference"), "msg");
      assert.match(await note(dialog).innerText(), /could not be converted/);
    });
  });

  describe("a latch node", () => {
    it("clears if it is new", async () => {
      assert.equal(await page.evaluate(`RED.nodes.getType("dcon-latch").defaults.operation.value`), "read-and-clear");
    });

    it("only reads if it was saved with no operation, and says what that means", async () => {
      const dialog = await edit("latch", { address: 1 });
      assert.match(await dialog.row("operation").locator(".dcon-remark").innerText(), /never clears/);
      assert.equal((await saved(dialog)).operation, undefined);
    });
  });
});
