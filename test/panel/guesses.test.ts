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

  it("find a value that is scaled, negative or text", () => {
    assert.deepEqual(shown(matching(guessesAt([2304]), "230")), ["uint16 2304 0.1"]);
    assert.deepEqual(shown(matching(guessesAt([0xffcb]), "-5,3")), ["int16 -53 0.1"]);
    const [text] = matching(guessesAt([0x5344, 0x4d36, 0x3300, 7]), "sdm");
    assert.deepEqual([text?.value, text?.format.length], ["SDM63", 3]);
  });
});
