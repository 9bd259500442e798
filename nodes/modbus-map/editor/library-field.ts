import { LIBRARY } from "../../../src/maps/library";
import { parseMap } from "../../../src/maps/parse-map";
import { selectWidget, type Option } from "../../common/editor/controls/select";
import { parsed, readByRule } from "../../common/editor/draft";
import type { Check, FieldSpec } from "../../common/editor/spec";
import { LIBRARY_ID, MAX_COUNT } from "../fields";
import { say } from "./saved-map";

/** The library's devices, with those of one kind together. */
export function libraryOptions(): Option[] {
  const kinds = [...new Set(LIBRARY.map(({ kind }) => kind))];
  return kinds.flatMap((kind) =>
    LIBRARY.filter((device) => device.kind === kind).map(({ id, title }) => ({
      value: id,
      label: title,
      group: say(`library.kind.${kind}`),
    })),
  );
}

/** Each of the device's points must fit in one read. */
const fitsMaxCount: Check = (library, draft) => {
  const maxCount = parsed(() => readByRule(MAX_COUNT, draft.get("maxCount")));
  const isKnown = parsed(() => readByRule(LIBRARY_ID, library)) !== undefined;
  return isKnown && !parsed(() => parseMap({ library, maxCount })) ? say("library.tooShort") : undefined;
};

export const libraryField: FieldSpec = {
  rule: LIBRARY_ID,
  control: (element, saved) => selectWidget(element, saved, () => [{ value: "", label: say("library.none") }, ...libraryOptions()]),
  check: fitsMaxCount,
};
