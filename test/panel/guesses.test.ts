import assert from "node:assert/strict";
import { guessesAt, isLikely, matching, showFormat, type Guess } from "../../panel/editor/unit/guesses";

const shown = (guesses: Guess[]) => guesses.map(({ format, value, scale }) => [showFormat(format), value, scale ?? []].flat().join(" "));

describe("the viewer's guesses", () => {
  it("offer only the types that fit in what was read", () => {
    assert.deepEqual(
      [1, 2, 3, 4].map((count) => guessesAt(Array(count).fill(0)).length),
      [2, 14, 14, 26],
    );
  });

  it("put a plausible float in sight, and not its other orders", () => {
    assert.deepEqual(shown(guessesAt([0, 0x4366]).filter(isLikely)), ["uint16 0", "float32 CDAB 230"]);
  });

  for (const [typed, word, found] of [
    ["230 V", 2304, "uint16 2304 0.1"],
    ["230V", 230, "uint16 230"],
    ["−5,3 °C", 0xffcb, "int16 -53 0.1"],
    ["1,234.5 kWh", 12345, "uint16 12345 0.1"],
    ["1.234,5 m3/h", 12345, "uint16 12345 0.1"],
    ["1 234 W", 1234, "uint16 1234"],
    ["1,234", 1234, "uint16 1234"],
    ["1,234", 123, "uint16 123 0.01"],
    ["２３０伏", 230, "uint16 230"],
    ["0x10", 16, "uint16 16"],
  ] as const) {
    it(`find ${typed} in ${word}`, () => assert.deepEqual(shown(matching(guessesAt([word]), typed)), [found]));
  }

  it("find no number for a unit alone", () => assert.deepEqual(matching(guessesAt([0]), "V"), []));

  it("find a value that is scaled, negative or text", () => {
    assert.deepEqual(shown(matching(guessesAt([2304]), "230")), ["uint16 2304 0.1"]);
    assert.deepEqual(shown(matching(guessesAt([0xffcb]), "-5,3")), ["int16 -53 0.1"]);
    const [text] = matching(guessesAt([0x5344, 0x4d36, 0x3300, 7]), "sdm");
    assert.deepEqual([text?.value, text?.format.length], ["SDM63", 3]);
  });
});
