import assert from "node:assert/strict";
import type { Browser, Page, Route } from "playwright-core";
import { launchBrowser, openEditor, slidesEnded, type Editor } from "./support/browser";
import { Dialog, inspect, nodesOn } from "./support/dialog";
import { cutOffEntries } from "./support/dialog-cut-off";
import { FORMS, importedFlows, LIVE_BUS, SETTINGS } from "./support/dialog-flows";
import { NodeRed } from "./support/node-red";
import { until } from "./support/until";

const RAW_KEY = /node-red-contrib-dcon|\b(label|hint|check|choice|column|custom|reason|word|node)\.[a-z]|__\w+__|undefined|\[object/;
const CHINESE = /\p{Script=Han}/u;
const WORK_TAB = { id: "work", type: "tab", label: "work" };

describe("the edit dialogs, in a real editor", () => {
  let red: NodeRed;
  let browser: Browser;
  let editor: Editor;
  let page: Page;

  before(async () => {
    // A changed admin root shows up any request that is not relative to it.
    red = await NodeRed.start({ flows: [WORK_TAB, LIVE_BUS, ...importedFlows()], settings: { httpAdminRoot: "/admin" } });
    browser = await launchBrowser();
  });
  after(() => Promise.all([browser?.close(), red?.stop()]));
  afterEach(() => assert.deepEqual(editor.errors.splice(0), []));

  function useEditor(language: string, when: Mocha.HookFunction = before) {
    when(async () => {
      await page?.close();
      editor = await openEditor(browser, red.url, { language });
      page = editor.page;
    });
  }

  const { add, edit, saved } = nodesOn(() => page, { bus: "live" });

  for (const language of ["en-US", "zh-CN"]) {
    describe(`in ${language}`, () => {
      useEditor(language);
      const inLanguage = (text: string) => CHINESE.test(text) === (language === "zh-CN");

      // How a field is saved does not depend on the language. In Chinese the typed nodes show their labels, and the bare ones their reasons.
      for (const form of language === "en-US" ? Object.keys(FORMS) : ["typed", "bare"]) {
        it(`opening and saving changes no node whose fields are ${form}`, async () => {
          for (const { id } of importedFlows().filter(({ z }) => z === form)) {
            const before = await inspect(page, id);
            if (form !== "bare") assert.deepEqual(before.problems, [], id);
            const dialog = await Dialog.open(page, id);
            assert.doesNotMatch([...(await dialog.allText()), before.label, ...before.problems].join("\n"), RAW_KEY, id);
            assert.ok(inLanguage(await dialog.row("name").innerText()), id);
            if (form === "typed" && !id.endsWith("-map")) assert.deepEqual(await cutOffEntries(dialog), [], id);
            await dialog.close();
            assert.deepEqual(await inspect(page, id), { ...before, dirty: false }, id);
          }
        });
      }

      it("every node has help, and every flow node an icon in the palette", async () => {
        for (const type of ["bus", "modbus-map", "server", ...Object.keys(SETTINGS)]) {
          const help = String(await page.evaluate(`RED.nodes.getNodeHelp("dcon-${type}")`));
          assert.ok(help.includes("<h3>") && inLanguage(help) && !help.includes("<!--"), type);
          if (!(type in SETTINGS)) continue;
          const icon = page.locator(`.red-ui-palette-node[data-palette-type="dcon-${type}"] .red-ui-palette-icon`);
          assert.match((await icon.getAttribute("style")) ?? "", new RegExp(`dcon-${type}\\.svg`));
        }
      });

      it("a wrong value gets its reason under the field, until it is mended", async () => {
        const dialog = await edit("dio-read", { address: 1 });
        await dialog.field("address").fill("256");
        const reason = (await dialog.reason("address")) ?? "";
        assert.ok(reason.includes("255") && inLanguage(reason), reason);
        await dialog.field("address").fill("${PUMP_ADDRESS}");
        assert.equal(await dialog.reason("address"), undefined);
        await dialog.close("cancel");
      });

      it("a new bus is saved whole, with the editor's language if that is Chinese", async () => {
        const dialog = await edit("command");
        await page.click("#node-input-btn-bus-add");
        const bus = new Dialog(page, "", true);
        await bus.ready();
        await bus.field("transport").selectOption("simulator");
        await bus.form.locator(".red-ui-editableList-addButton").click();
        await bus.close();
        const id = await dialog.field("bus").inputValue();
        await dialog.close();
        const { saved, problems } = await inspect(page, id);
        assert.deepEqual(problems, []);
        assert.deepEqual(
          [saved.language, saved.port, saved.baudRate, saved.checksum, saved.modules],
          [language === "zh-CN" ? "zh-CN" : "auto", "4001", "9600", false, [{ address: "1", model: "LM-7060" }]],
        );
      });
    });
  }

  describe("when edited", () => {
    useEditor("en-US", beforeEach);

    it("the channels follow the model that the bus has at the address", async () => {
      const dialog = await edit("dio-write", { address: 1, channel: 0 });
      const channels = async () => (await dialog.options("channel")).filter((option) => /^\d/.test(option));
      assert.deepEqual(await channels(), ["0 - RL1", "1 - RL2", "2 - RL3", "3 - RL4"]);
      await dialog.field("address").fill("10h");
      assert.equal(await dialog.row("address").locator(".dcon-aside").innerText(), "16 (10h)");
      assert.equal((await channels()).at(-1), "15 - DO15");
      await dialog.field("channel").selectOption("9");
      await dialog.field("model").selectOption("C-7065");
      assert.equal(await dialog.field("channel").inputValue(), "9");
      assert.equal(await dialog.reason("channel"), "Choose a channel from 0 to 4.");
    });

    it("only models and operations that suit are offered", async () => {
      const dialog = await edit("latch", { address: 1 });
      const models = await dialog.options("model");
      assert.deepEqual(
        ["LM-7060", "LM-7043", "ADAM-4050", "LW-M7244"].filter((model) => models.includes(model)),
        ["LM-7060", "LW-M7244"],
      );
      assert.ok((await dialog.options("operation")).includes("Clear"));
      await (await dialog.suggestions("address")).filter({ hasText: "M7244" }).click();
      assert.ok(!(await dialog.options("operation")).includes("Clear"));
      const { address, model } = await saved(dialog);
      assert.deepEqual([address, model], ["4", "LW-M7244"]);
    });

    it("picking another module drops a model that it is not, and typing its address brings a warning", async () => {
      const dialog = await edit("dio-read", { address: 99, model: "LM-7053" });
      await dialog.field("address").fill("10h");
      assert.match(await dialog.row("model").locator(".dcon-doubt").innerText(), /known as LM-7043/);
      await (await dialog.suggestions("address")).filter({ hasText: "LM-7043" }).click();
      assert.equal(await dialog.form.locator(".dcon-doubt").count(), 0);
      assert.equal((await saved(dialog)).model, "auto");
    });

    it("what a detected model cannot do is remarked on, and leaves the node valid", async () => {
      const dialog = await edit("dio-write", { address: 1, channel: 7 });
      const doubts = () => dialog.form.locator(".dcon-doubt").allInnerTexts();
      assert.deepEqual(await doubts(), ["Choose a channel from 0 to 3."]);
      await dialog.field("address").fill("2");
      assert.deepEqual(await doubts(), ["This node does not work with the LM-7018."]);
      await dialog.field("address").fill("4");
      assert.match((await doubts()).join(), /M7244 at this address speaks Modbus/);
      await dialog.close();
      assert.deepEqual((await inspect(page, dialog.id)).problems, []);
    });

    it("the routes for ports and modules answer under the changed admin root", async () => {
      const modules = page.waitForResponse("**/admin/dcon/buses/live/modules");
      await (await edit("dio-read")).close();
      const ports = page.waitForResponse("**/admin/dcon/ports");
      await (await edit("bus")).suggestions("path");
      for (const response of [await modules, await ports]) assert.ok(Array.isArray(await response.json()));
    });

    it("what the running bus found is offered, as text", async () => {
      const found = [
        { protocol: "dcon", address: 9, model: null, name: "<b>x" },
        { protocol: "dcon", address: 10, model: "7067" },
      ];
      await page.route("**/admin/dcon/buses/live/modules", (route) => route.fulfill({ json: found }));
      const dialog = await edit("dio-write", { address: 10, channel: 0 });
      await until("the model to be learnt", async () => (await dialog.options("channel")).includes("6 - RL7"));
      assert.ok((await (await dialog.suggestions("address")).allInnerTexts()).includes("9 (09h) <b>x"));
    });

    it("a bus that is not deployed is not asked for its modules", async () => {
      const asked: string[] = [];
      page.on("request", (request) => asked.push(...(/dcon\/buses\/(.+)\/modules/.exec(request.url())?.slice(1) ?? [])));
      await (await edit("dio-read", { bus: await add("bus", { transport: "simulator" }) })).close();
      await (await edit("dio-read")).close();
      assert.deepEqual([...new Set(asked)], ["live"]);
    });

    it("the bus shows the fields of its transport, and keeps the others", async () => {
      await page.route("**/admin/dcon/ports", (route) => route.fulfill({ json: [{ path: "COM7", label: "COM7 (FTDI)" }] }));
      const dialog = await edit("bus");
      const shown = () => dialog.visible("path", "host", "port", "modules");
      assert.deepEqual(await shown(), ["path"]);
      await (await dialog.suggestions("path")).filter({ hasText: "FTDI" }).click();
      assert.equal(await dialog.field("path").inputValue(), "COM7");
      await dialog.field("transport").selectOption("tcp");
      assert.deepEqual(await shown(), ["host", "port"]);
      await dialog.field("transport").selectOption("simulator");
      assert.deepEqual(await shown(), ["modules"]);
      assert.deepEqual(await saved(dialog), { id: dialog.id, type: "dcon-bus", transport: "simulator", path: "COM7" });
    });

    it("a host that is typed with its port fills both fields, and an IPv6 address stays whole", async () => {
      for (const [typed, expected] of [
        ["gateway.local:8899", ["gateway.local", "8899"]],
        ["fe80::1:502", ["fe80::1:502", 4001]],
      ] as const) {
        const dialog = await edit("bus", { transport: "tcp", host: "127.0.0.1", port: 4001 });
        await dialog.field("host").fill(typed);
        await dialog.field("host").blur();
        const { host, port } = await saved(dialog);
        assert.deepEqual([host, port], expected);
      }
    });

    it("a Modbus TCP bus has no serial settings, and the usual port follows the transport", async () => {
      const dialog = await edit("bus", { transport: "tcp", host: "127.0.0.1", port: 4001 });
      const portAfter = async (transport: string) => (
        await dialog.field("transport").selectOption(transport),
        dialog.field("port").inputValue()
      );
      assert.equal(await portAfter("modbus-tcp"), "502");
      const shown = await dialog.visible("host", "port", "baudRate", "parity", "stopBits", "checksum", "echo", "gap", "timeout", "retries");
      assert.deepEqual(shown, ["host", "port", "timeout", "retries"]);
      assert.equal(await portAfter("tcp"), "4001");
      await dialog.field("port").fill("8899");
      assert.equal(await portAfter("modbus-tcp"), "8899");
      const { transport, port } = await saved(dialog);
      assert.deepEqual([transport, port], ["modbus-tcp", "8899"]);
    });

    it("lenient is for Modbus TCP only, and a simulator shows a connect delay only if one is set", async () => {
      const dialog = await edit("bus", { transport: "modbus-tcp", host: "127.0.0.1" });
      const shownFor = async (transport: string) => {
        await dialog.field("transport").selectOption(transport);
        return dialog.visible("connectDelay", "lenient");
      };
      assert.deepEqual(await shownFor("simulator"), []);
      assert.deepEqual(await shownFor("tcp"), ["connectDelay"]);
      await dialog.field("connectDelay").fill("1500");
      assert.deepEqual(await shownFor("simulator"), ["connectDelay"]);
      assert.deepEqual(await shownFor("modbus-tcp"), ["connectDelay", "lenient"]);
      await dialog.field("lenient").check();
      const { connectDelay, lenient } = await saved(dialog);
      assert.deepEqual([connectDelay, lenient], ["1500", true]);
    });

    it("on a Modbus TCP bus, unit 0 is valid and DCON is not", async () => {
      const bus = await add("bus", { transport: "modbus-tcp", host: "127.0.0.1" });
      const problems = async (type: string, settings: object) =>
        (await inspect(page, await add(type, { bus, ...settings }))).problems.join();
      assert.equal(await problems("modbus-register", { address: 0 }), "");
      assert.equal(await problems("dio-read", { address: 0, model: "M7244" }), "");
      assert.match(await problems("dio-read", { address: 1 }), /^Model: .*carries no DCON/);
      assert.match(await problems("scan", {}), /^Protocols: .*carries no DCON/);
      const dialog = await edit("command", { bus });
      assert.match(await dialog.form.innerText(), /carries no DCON/);
      await dialog.close();
    });

    it("a double click opens one list of ports, which closes on a pick", async () => {
      const asked: Route[] = [];
      await page.route("**/admin/dcon/ports", (route) => void asked.push(route));
      const dialog = await edit("bus");
      await dialog.row("path").locator(".dcon-suggest").dblclick();
      await until("both clicks to ask for the ports", () => asked.length === 2);
      for (const route of asked) await route.fulfill({ json: [{ path: "COM7", label: "COM7 (FTDI)" }] });
      await page.waitForFunction("jQuery.active === 0");
      await slidesEnded(page);
      const entries = page.getByText("COM7 (FTDI)");
      assert.equal(await entries.count(), 1);
      await entries.click();
      assert.deepEqual([await entries.count(), await dialog.field("path").inputValue()], [0, "COM7"]);
    });

    it("a setting that an edit hides stops acting", async () => {
      const dialog = await edit("modbus-coil", { address: 4, count: 4, interval: 500, split: true });
      assert.equal((await dialog.visible("count", "interval", "split", "labels")).length, 4);
      await dialog.field("operation").selectOption("write");
      assert.deepEqual(await dialog.visible("count", "interval", "split", "labels"), []);
      const { operation, interval, split } = await saved(dialog);
      assert.deepEqual([operation, interval, split], ["write", 0, false]);
    });

    it("an imported setting that does not apply stays in sight", async () => {
      assert.deepEqual(await (await edit("dio-write", { address: 1, channel: "all", pulse: 500 })).visible("pulse"), ["pulse"]);
    });

    it("a custom model is saved as its counts, and gives the channels", async () => {
      const dialog = await edit("dio-write", { address: 30, channel: 0 });
      await dialog.field("model").selectOption("custom");
      await dialog.form.locator("[name=DI]").fill("9");
      await dialog.form.locator("[name=DO]").fill("3");
      assert.match((await dialog.reason("model")) ?? "", /up to 8/);
      await dialog.form.locator("[name=DI]").fill("8");
      await dialog.form.locator("[name=vendor]").selectOption("ICP DAS");
      assert.deepEqual(
        (await dialog.options("channel")).filter((option) => /^\d/.test(option)),
        ["0 - DO0", "1 - DO1", "2 - DO2"],
      );
      assert.equal((await saved(dialog)).model, "I-custom:8DI+3DO");
    });

    it("scaling is saved as an array, names as an object, and a list's choice may be a variable", async () => {
      const dialog = await edit("analog-read", { address: 2 });
      await dialog.row("scale").locator(".red-ui-editableList-addButton").click();
      await dialog.row("scale").locator("[data-column=inMax] input").fill("4");
      assert.equal(await dialog.reason("scale"), "In min and in max must differ.");
      await dialog.row("scale").locator("[data-column=inMax] input").fill("20");
      await dialog.field("split").check();
      await dialog.row("labels").locator(".red-ui-editableList-addButton").click();
      await dialog.row("labels").locator("[data-column=rename] input").fill("oven");
      await dialog.field("channel").selectOption("Environment variable…");
      await dialog.row("channel").locator("input").fill("${CHANNEL}");
      const { scale, labels, channel } = await saved(dialog);
      const guard = { inUnit: "mA", validMin: "3.6", validMax: "21" };
      assert.deepEqual(scale, [{ channel: "0", inMin: "4", inMax: "20", outMin: "0", outMax: "100", unit: "%", ...guard }]);
      assert.deepEqual([labels, channel], [{ AI0: "oven" }, "${CHANNEL}"]);
    });

    it("the alarm has fields for its mode and limits while it is set to configure", async () => {
      const dialog = await edit("alarm", { address: 3 });
      assert.deepEqual(await dialog.visible("mode", "lowLimit", "highLimit"), []);
      await dialog.field("operation").selectOption("configure");
      await dialog.field("mode").selectOption("latched");
      await dialog.field("lowLimit").fill("10");
      await dialog.field("highLimit").fill("5");
      assert.equal(await dialog.reason("highLimit"), "The high limit cannot be below the low limit.");
      await dialog.field("highLimit").fill("");
      const { mode, lowLimit, highLimit } = await saved(dialog);
      assert.deepEqual([mode, lowLimit, highLimit], ["latched", "10", undefined]);
    });

    it("the watchdog warns that it stays armed, unless it never arms", async () => {
      const dialog = await edit("watchdog", { address: 1 });
      const warning = dialog.form.getByText("does not disarm");
      assert.ok(await warning.isVisible());
      await dialog.field("mode").selectOption("manual");
      assert.deepEqual([await warning.isVisible(), await dialog.visible("tripAfter", "autoReset")], [false, []]);
    });
  });

  describe("of a counter", () => {
    useEditor("en-US");

    it("says whose total is set, and offers no polling for that", async () => {
      const dialog = await edit("counter", { address: 1, channel: 0, interval: 1000 });
      const notes = () => dialog.form.locator(".form-tips:visible").allTextContents();
      await dialog.field("operation").selectOption({ label: "Set the total" });
      assert.deepEqual(await dialog.visible("channel", "interval", "onChange", "split"), ["channel"]);
      assert.match((await notes()).join(), /every counter node on this input/);
      await dialog.field("operation").selectOption("msg");
      assert.match((await notes()).join(), /this node alone/);
      await dialog.close();
    });
  });

  describe("on the canvas", () => {
    useEditor("en-US");

    const LABELS: [string, object, string][] = [
      ["dio-write", { address: 1, model: "7060", channel: 1 }, "7060 #1 write RL2"],
      ["dio-write", { address: 1, channel: 1, pulse: 500 }, "7060 #1 pulse RL2"],
      ["analog-write", { address: 97, model: "7024", channel: 1 }, "7024 #97 write AO1"],
      ["dio-write", { address: 1, channel: 1, name: "pump" }, "pump"],
      ["dio-write", { address: 99, channel: 1 }, "#99 write ch 1"],
      ["dio-read", { address: "10h", channel: "3" }, "LM-7043 #16 DO3"],
      ["analog-read", { address: 2, channel: 0 }, "LM-7018 #2 AI0"],
      ["modbus-coil", { address: 4, start: 100, count: 4 }, "#4 coil 100 ×4"],
      ["latch", { address: 1, channel: 0, operation: "read-and-clear" }, "7060 #1 IN1 latch read and clear"],
      ["alarm", { address: 98, operation: "${WHAT}" }, "#98 alarm ${WHAT}"],
      ["counter", {}, "counter"],
      ["counter", { address: 96, model: "7060", channel: 0, operation: "set-total" }, "7060 #96 IN1 counter set total"],
    ];
    for (const [type, settings, label] of LABELS) {
      it(`${type} ${JSON.stringify(settings)} is labelled ${label}`, async () => {
        assert.equal((await inspect(page, await add(type, settings))).label, label);
      });
    }

    const UNUSUAL: [string, object][] = [
      ["dio-read", { operation: "sample", interval: 1000 }],
      ["dio-read", { address: "1${BOX}", channel: "msg", interval: 1000, split: "true", labels: '{"IN1":1}' }],
      ["analog-read", { address: 2, scale: [{ channel: "all", inMin: "4,0", inMax: 20, outMin: 0, outMax: 1 }] }],
      ["modbus-register", { address: 4, operation: "msg", numbering: "reference", start: 300001 }],
      ["scan", { protocols: "dcon, modbus" }],
    ];
    for (const [type, settings] of UNUSUAL) {
      it(`${type} ${JSON.stringify(settings)} is valid, as the runtime takes it`, async () => {
        assert.deepEqual((await inspect(page, await add(type, settings))).problems, []);
      });
    }

    const PROBLEMS: [string, object, RegExp][] = [
      ["dio-write", { address: 50 }, /^Channel: Choose a channel/],
      ["dio-write", { address: 51, model: "7041", channel: 0 }, /^Model: This node does not work with the 7041/],
      ["dio-read", { address: 52, model: "<b>x" }, /^Model: Choose a model from the list/],
      ["dio-read", { address: "msg", interval: 100 }, /^Poll every: A poll has no message/],
      ["latch", { address: 53, model: "M7244", level: "low" }, /^Level: The M7244 does not have this/],
      ["watchdog", { address: 54, tripAfter: 50 }, /^Trip after: .* 100 to 25500/],
      ["watchdog", { address: 54, tripAfter: 200 }, /^Trip after: .* 600 or more/],
      ["dio-write", { address: 57, channel: "all", pulse: 500 }, /^Pulse: A pulse needs one channel/],
      ["bus", { transport: "simulator", modules: [{ address: 0, model: "M7244" }] }, /Unit 0 is for broadcasts/],
      ["modbus-coil", { address: 0 }, /^Address: Unit 0 is for broadcasts/],
      ["modbus-coil", { address: 55, operation: "write" }, /^Start: .* 0 to 65535/],
      ["watchdog", { address: "msg" }, /^Address: Give a fixed address/],
      ["module", { address: 56, model: "7018+", operation: "calibrate-zero" }, /^Channel: .* 0 to 7/],
      ["modbus-register", { address: 55, numbering: "reference", start: 30001 }, /^Start: .* 40001 to 49999/],
      ["modbus-register", { address: 55, dataType: "float32", count: 63 }, /^Count: .* 1 to 62/],
      ["scan", { from: 5, to: 4 }, /^To address: The last address/],
      [
        "bus",
        {
          transport: "simulator",
          modules: [
            { address: 16, model: "7060" },
            { address: "10h", model: "7018" },
          ],
        },
        /same address/,
      ],
    ];
    for (const [type, settings, reason] of PROBLEMS) {
      it(`${type} ${JSON.stringify(settings)} is invalid, with one reason`, async () => {
        const { problems } = await inspect(page, await add(type, settings));
        assert.equal(problems.length, 1, problems.join());
        assert.match(problems[0]!, reason);
      });
    }
  });
});
