import assert from "node:assert/strict";
import { MODULE_ROUTES } from "../../panel/routes";
import { quote } from "../../src/text";
import { input, parseList, parseNumber } from "../../src/values";
import { useHost } from "../panel/host";
import { useFlows, type Message } from "../support/nodes";

const DIGITS = `${"1".repeat(80_000)} V`;
const TOO_LONG = /^(Error: )?[\w.[\]]+ has 8000\d characters, but may have (4096|64) at most$/;
const TOO_MANY = /^(Error: )?[\w.]+ has \d+ entries, but may have \d+ at most$/;
const many = (count: number) => Array(count).fill(true);
const wide = (count: number) => Object.fromEntries(many(count).map((value, index) => [`k${index}`, value]));
const nested = (depth: number): unknown => (depth === 0 ? 1 : [nested(depth - 1)]);

/** An array of 10 million that counts how many of them are looked at. */
function watchedArray() {
  const seen = { items: 0 };
  const get = (target: unknown[], key: string | symbol) => (/^\d/.test(String(key)) ? (seen.items++, true) : Reflect.get(target, key));
  return { seen, array: new Proxy(Array(1e7), { get }) };
}

describe("a huge value", () => {
  it("that is an array of 10 million is refused unread", () => {
    const { seen, array } = watchedArray();
    assert.throws(() => parseList(array, input("msg.payload"), (item) => item), { code: "BAD_INPUT", message: TOO_MANY });
    assert.equal(seen.items, 0);
  });

  it("is read no further than its quote shows", () => {
    const { seen, array } = watchedArray();
    assert.throws(() => parseNumber({ a: array }, input("x")), { message: /^x is \{"a":\[true,true,.{44}…, but must be a number$/ });
    assert.ok(seen.items <= 60, `${seen.items} items`);
  });

  it("is quoted as the start of its JSON, whatever it is", () => {
    const loop: unknown[] = [];
    loop.push(loop);
    for (const value of [DIGITS, many(99), wide(99), { [DIGITS]: 1 }, nested(99)])
      assert.equal(quote(value), `${JSON.stringify(value).slice(0, 60)}…`);
    for (const value of ["a\n", [1, null, "b"], { a: { toString: 1 } }, new Date(0), null])
      assert.equal(quote(value), JSON.stringify(value));
    assert.deepEqual([quote(loop), quote(Buffer.alloc(1e6))], [`${"[".repeat(60)}…`, `[${"0,".repeat(29)}0…`]);
  });
});

describe("a message beyond the limits", () => {
  const start = useFlows();
  const configure = { type: "module", operation: "configure" };
  const texts = (wrap: (text: unknown) => Message): [Message, RegExp][] =>
    [DIGITS, Buffer.from(DIGITS)].map((text) => [wrap(text), TOO_LONG]);
  const payloads = (wrap = (value: unknown) => value) => texts((text) => ({ payload: wrap(text) }));
  const lists = (wrap = (value: unknown) => value): [Message, RegExp][] => [[{ payload: wrap(many(4097)) }, TOO_MANY]];
  const objects: [Message, RegExp][] = [
    [{ payload: wide(4097) }, TOO_MANY],
    [{ payload: { [DIGITS]: true } }, TOO_LONG],
  ];

  for (const [node, cases] of [
    [{ type: "analog-write", channel: 0 }, payloads()],
    [{ type: "dio-write", channel: 0 }, payloads()],
    [{ type: "dio-write", channel: "all" }, [...lists(), ...objects, [{ payload: { ["k".repeat(4000)]: 2 } }, /^.{100,170}$/]]],
    [{ type: "modbus-register", operation: "write", start: 0 }, [...payloads(), ...payloads((text) => [text])]],
    [{ type: "modbus-coil", operation: "write", start: 0 }, payloads()],
    [{ type: "modbus-coil", start: "msg", numbering: "reference" }, texts((start) => ({ start }))],
    [{ type: "modbus-coil", count: "msg" }, texts((count) => ({ count }))],
    [{ type: "counter", address: "msg" }, texts((address) => ({ address }))],
    [{ type: "latch", channel: "msg" }, texts((channel) => ({ channel }))],
    [{ type: "dio-read", operation: "msg" }, texts((operation) => ({ operation }))],
    [{ type: "watchdog", mode: "manual", operation: "store-safe" }, lists()],
    [{ type: "alarm", operation: "configure" }, [...objects, ...payloads((lowLimit) => ({ lowLimit }))]],
    [
      configure,
      [...objects, ...payloads((name) => ({ name })), ...payloads((type) => ({ type })), ...lists((pulseTimes) => ({ pulseTimes }))],
    ],
    [{ ...configure, model: "7018+" }, [...payloads((name) => ({ name })), [{ payload: { name: { toString: 1 } } }, /must be text/]]],
    [{ type: "module", operation: "display" }, payloads()],
    [{ type: "command" }, payloads()],
    [{ type: "simulate" }, [...objects, ...payloads((text) => ({ pulses: [text] }))]],
  ] as [{ type: string }, [Message, RegExp][]][]) {
    it(`is BAD_INPUT for ${JSON.stringify(node)}`, async () => {
      const flow = await start({ 1: "7060" }, { n: { address: 1, ...node } });
      for (const [msg, says] of cases) await flow.fails("n", msg, "BAD_INPUT", says);
      assert.deepEqual(await flow.sent(), []);
    });
  }

  it("is not a padded number, nor a large payload that only triggers a read", async () => {
    const nodes = { write: { type: "analog-write", address: 1, channel: 0 }, read: { type: "dio-read", address: 2, channel: 0 } };
    const flow = await start({ 1: "7021", 2: "7060" }, nodes);
    assert.equal((await flow.ask("write", { payload: "5".padStart(4096) })).dcon.address, 1);
    assert.equal(await flow.payload("read", { payload: DIGITS }), false);
  });
});

describe("a setting beyond the limits", () => {
  const start = useFlows();

  for (const [name, setting, says] of [
    ["long number", { interval: DIGITS }, TOO_LONG],
    ["long model", { model: DIGITS }, TOO_LONG],
    ["long variable", { topic: "a/${LONG}" }, TOO_LONG],
    ["long JSON", { scale: "${".repeat(500_001) }, /1000002 characters, but may have 1000000/],
    ["long list", { scale: many(4097) }, TOO_MANY],
    ["wide JSON", { labels: JSON.stringify(wide(4097)) }, TOO_MANY],
    ["long lists in a list", { scale: Array(30).fill(many(4000)) }, /but may have 100000 at most/],
    ["deep list", { scale: nested(17) }, /nested more than 16 deep/],
    ["record for a text", { topic: { a: 1 } }, /topic is \{"a":1\}, but must be text$/],
    [
      "record that has no text",
      { scale: JSON.stringify([{ channel: 0, inMin: 0, inMax: 1, outMin: 0, outMax: 1, unit: { toString: 1 } }]) },
      /must be text$/,
    ],
  ] as const) {
    it(`is BAD_CONFIG: a ${name}`, async () => {
      const flow = await start({ 1: "7018" }, { n: { type: "analog-read", address: 1, ...setting } }, { env: { LONG: DIGITS } });
      await flow.fails("n", {}, "BAD_CONFIG", says);
    });
  }
});

describe("an admin route", () => {
  const start = useHost();

  it("refuses model: {toString: 1} as BAD_INPUT", async () => {
    const host = await start({ 1: "7060" });
    for (const route of Object.keys(MODULE_ROUTES).filter((name) => name !== "simulate"))
      await host.refuses(
        `modules/dcon/1/${route}`,
        { model: { toString: 1 } },
        "BAD_INPUT",
        /^model is \{"toString":1\}, but must be text$/,
      );
    assert.deepEqual(host.sent(), []);
  });

  it("refuses what is beyond the limits as BAD_INPUT", async () => {
    const host = await start({ 1: "7060" });
    for (const route of ["scan", ...Object.keys(MODULE_ROUTES).map((name) => `modules/dcon/1/${name}`)]) {
      await host.refuses(route, { from: DIGITS }, "BAD_INPUT", TOO_LONG);
      await host.refuses(route, { value: many(4097) }, "BAD_INPUT", TOO_MANY);
      await host.refuses(route, { protocols: nested(2000) }, "BAD_INPUT", /nested/);
    }
    assert.deepEqual(host.sent(), []);
  });

  it("gives a coded error for an object that is no text in any other field", async () => {
    const host = await start({ 1: "7060" });
    const bodies = {
      live: { parts: ["digital"] },
      output: { channel: 0, value: true },
      "analog-output": { channel: 0, value: 1 },
      watchdog: { action: "reset" },
      configure: { changes: { name: "A" } },
      store: { kind: "safe", value: many(4) },
      calibrate: { point: "zero", channel: 0 },
      display: { value: 1 },
      simulate: { kind: "inputs", channel: 0, value: true },
    };
    for (const odd of [{ toString: 1 }, [{ toString: 1 }]]) {
      for (const [route, body] of Object.entries(bodies))
        for (const key of Object.keys(body)) await host.refuses(`modules/dcon/1/${route}`, { ...body, [key]: odd }, "BAD_INPUT", /must be/);
      for (const key of ["from", "to", "protocols", "timeout", "deep"]) await host.refuses("scan", { [key]: odd }, "BAD_CONFIG", /must be/);
    }
  });
});
