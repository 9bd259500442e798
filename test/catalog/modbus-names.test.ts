import assert from "node:assert/strict";
import { channelLabels, labelsAssumed } from "../../src/catalog/labels";
import { findModel, mergeModels } from "../../src/catalog/lookup";

describe("the names of Modbus models", () => {
  const NAMES = {
    "m-7060": "M-7060",
    M7060D: "M-7060D",
    "M-7019r": "M-7019R",
    "MODBUS:adam-4055": "modbus:ADAM-4055",
    " modbus:8do ": "modbus:8DO",
    "modbus:8DI@0+8DO@0": "modbus:8DI+8DO",
    "modbus:8DI@0x20+4DO@16": "modbus:8DI@32+4DO@16",
    "modbus:32DI+32DO@65504:Reversed": "modbus:32DI+32DO@65504:reversed",
    M7244: "M7244",
    "lw-m7244": "LW-M7244",
  };
  for (const [name, title] of Object.entries(NAMES)) {
    it(`take ${name} for ${title}`, () => assert.deepEqual([findModel(name)?.title, findModel(name)?.protocol], [title, "modbus"]));
  }

  it("leave the DCON names as they are", () => {
    for (const name of ["7060", "I-7060", "LM-7060", "4055", "ADAM-4055", "7019R", "custom:8DO"])
      assert.equal(findModel(name)?.protocol, "dcon");
  });

  it("are refused where they would be a guess", () => {
    const models = ["M-7017Z", "M-7019", "M-7044", "I-M-7060", "modbus:ADAM-4050", "modbus:ADAM-4055X", "ADAM-modbus:8DO", "modbus:7060"];
    const boards = ["", "0DO", "33DO", "33DI", "8DI8DO", "8DI+", "+8DO", "8DO@", "8DO@-1", "8DO@65529", "8DO+8DO", "16DI:reversed", "8AI"];
    assert.deepEqual([...models, ...boards.map((board) => `modbus:${board}`)].filter(findModel), []);
  });

  it("agree only where the channels are the same coils", () => {
    const agree = (a: string, b: string) => mergeModels(findModel(a)!, findModel(b)!) !== undefined;
    assert.ok(agree("M-7060", "M-7060D") && agree("modbus:8DO", "MODBUS:8DO@0"));
    assert.ok(!agree("M-7060", "7060") && !agree("modbus:8DO", "modbus:8DO@8") && !agree("modbus:16DO", "modbus:16DO:reversed"));
  });

  it("have labels that are assumed unless a drawing was seen", () => {
    const first = (name: string) => [channelLabels(findModel(name)!, "outputs")[0], labelsAssumed(findModel(name)!, "outputs")];
    assert.deepEqual(["M-7060", "M-7050", "modbus:ADAM-4068", "modbus:ADAM-4069", "modbus:4DO@16"].map(first), [
      ["RL1", true],
      ["DO0", true],
      ["RL0", false],
      ["RL0", true],
      ["DO0", true],
    ]);
  });
});
