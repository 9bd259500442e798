import assert from "node:assert/strict";
import { findModel } from "../../src/catalog/lookup";
import { parseWorld } from "../../src/simulator";

describe("a flow's payload for a simulated module", () => {
  it("takes the same words and numbers as other nodes, and nulls", () => {
    const payload = { inputs: ["ON"], analog: [null], pulses: ["3"], online: 0, powerCycle: "true", init: false, coldJunction: "21,5" };
    const world = { inputs: [true], analog: [null], pulses: [3], online: false, powerCycle: true, init: false, coldJunction: 21.5 };
    assert.deepEqual(parseWorld(payload, findModel("7011")!), world);
    assert.deepEqual(parseWorld({ inputs: [null, 1] }, findModel("7060")!), { inputs: [null, true] });
  });

  it("takes the settings of counters, wiring and channel types", () => {
    const counting = { pulses: [0, 2], counts: [null, 5], frequency: [0.5], preset: [5], maximum: [0xffffffff, 5] };
    assert.deepEqual(parseWorld(counting, findModel("7080")!), counting);
    assert.deepEqual(parseWorld({ singleEnded: 1, channelTypes: [null, "1a"] }, findModel("7017Z")!), {
      singleEnded: true,
      channelTypes: [null, "1A"],
    });
  });

  for (const [model, payload, message] of [
    ["7060", true, /must be an object with any of inputs, analog/],
    ["7060", {}, /must be an object/],
    ["7060", { input: [true] }, /unknown key "input"/],
    ["7060", { inputs: true }, /inputs is true, but must be an array/],
    ["7060", { inputs: [0, 0, 0, 0, 0] }, /at most 4 values/],
    ["7060", { inputs: [0, 2] }, /inputs\[1\] is 2/],
    ["7060", { pulses: [-1] }, /whole number from 0/],
    ["7060", { online: "maybe" }, /online is "maybe"/],
    ["7060", { analog: [1] }, /analog does not apply to the model 7060/],
    ["7068", { pulses: [1] }, /pulses does not apply/],
    ["7017", { coldJunction: 20 }, /coldJunction does not apply/],
    ["7018", { analog: ["warm"] }, /analog\[0\] is "warm", but must be a number/],
    ["7060", { counts: [1] }, /counts does not apply/],
    ["4080", { preset: [1] }, /preset does not apply/],
    ["7080", { counts: [2 ** 32] }, /from 0 to 4294967295/],
    ["7080", { preset: [0, 11], maximum: [5, 10] }, /preset\[1\] is 11.*from 0 to 10/],
    ["7080", { frequency: [-1] }, /frequency\[0\] is -1/],
    ["7080", { maximum: [1, 2, 3] }, /at most 2 values/],
    ["7017", { singleEnded: true }, /singleEnded does not apply/],
    ["7024", { channelTypes: ["30"] }, /channelTypes does not apply/],
    ["7022", { channelTypes: ["33"] }, /one of "30", "31", "32"/],
    ["7022", { channelTypes: [31] }, /is 31, but must be one of "30"/],
    ["M7244", { init: true }, /init does not apply/],
  ] as const) {
    it(`${JSON.stringify(payload)} for a ${model} is BAD_INPUT`, () => {
      assert.throws(() => parseWorld(payload, findModel(model)!), { code: "BAD_INPUT", message });
    });
  }
});
