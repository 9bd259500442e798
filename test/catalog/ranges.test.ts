import assert from "node:assert/strict";
import { findModel, mergeModels, prefixed } from "../../src/catalog/lookup";
import { MODELS } from "../../src/catalog/models";
import { rangeOf, rangesOf, showType, thermocoupleType } from "../../src/catalog/ranges";

const model = (name: string) => findModel(name)!;

describe("type codes", () => {
  for (const [name, type, shown] of [
    ["7018", "0F", "K"],
    ["7018", "15", "N"],
    ["I-7019", "19", "L DIN"],
    ["LM-7018", "19", "19"],
    ["I-7033", "20", "Pt100 ±100 °C"],
    ["I-7033", "80", "Pt100 -200…600 °C"],
    ["I-7015", "2D", "Cu -20…150 °C"],
    ["I-7015", "83", "Ni100 -60…180 °C"],
    ["ADAM-4015", "20", "Pt100 -50…150 °C"],
    ["ADAM-4015", "2D", "Ni 0…100 °C"],
    ["ADAM-4117", "15", "±15 V"],
    ["ADAM-4117", "4D", "0…20 mA"],
    ["ADAM-4117", "55", "0…15 V"],
    ["ADAM-4117", "1A", "1A"],
    ["ADAM-4117", "00", "00"],
    ["7022", "31", "4…20 mA"],
    ["custom:8AI", "15", "N / ±15 V"],
    ["I-custom:8AI", "15", "N"],
    ["ADAM-custom:8AI", "15", "±15 V"],
    ["custom:8AI", "30", "30"],
    ["custom:8AI", "constructor", "constructor"],
    ["custom:2AO", "33", "±10 V"],
    ["custom:2AO", "08", "08"],
  ])
    it(`${type} on a ${name} is ${shown}`, () => assert.equal(showType(model(name), type), shown));

  it("every type that can be set has a range from each of the model's vendors", () => {
    for (const row of MODELS)
      for (const vendor of row.vendors)
        for (const type of (row.analogIn ?? row.analogOut)?.types ?? [])
          assert.ok(rangeOf(model(prefixed(vendor, row.name)), type, vendor), `${row.name} ${type}`);
  });

  it("a bare name has each vendor's meaning, until another name tells the vendor", () => {
    const highs = (of = model("7018")) => rangesOf(of, "0E").map(({ high }) => high);
    assert.deepEqual(highs(), [1100, 760]);
    assert.deepEqual(highs(mergeModels(model("7018"), model("I-7018"))), [760]);
    assert.equal(rangesOf(model("7018"), "05").length, 1);
  });

  it("a custom input takes the codes of its vendors' tables", () => {
    const takes = (name: string) => ["0F", "19", "4D", "80", "30"].filter((type) => model(name).analogIn!.types.includes(type));
    assert.deepEqual(takes("custom:4AI"), ["0F", "19", "4D", "80"]);
    assert.deepEqual(takes("ADAM-custom:4AI"), ["0F", "4D"]);
  });

  it("percent and hex are not trusted on ADAM's resistance sensors and unipolar ranges", () => {
    const only = (name: string, type: string) => rangesOf(model(name), type)[0].engineeringOnly;
    assert.deepEqual([only("4015", "21"), only("4117", "48"), only("4117", "15"), only("7015", "21")], [true, true, undefined, undefined]);
  });

  it("a letter gives a code only where that can mean nothing else", () => {
    assert.deepEqual(
      ["K", "L", "L DIN", "L-DIN", "X", "RTD", ""].map((letter) => thermocoupleType(letter)),
      ["0F", "17", "19", "19", undefined, undefined, undefined],
    );
    assert.deepEqual(
      ["7018", "I-custom:8AI", "ADAM-4117", "ADAM-4118", "custom:8AI"].map((name) => thermocoupleType("N", model(name))),
      ["15", "15", undefined, undefined, undefined],
    );
  });

  it("only a 7024 is ever asked for a power-on value", () => {
    assert.deepEqual(
      MODELS.filter((row) => row.analogOut?.reads?.includes("powerOn")).map((row) => row.name),
      ["7024"],
    );
  });
});
