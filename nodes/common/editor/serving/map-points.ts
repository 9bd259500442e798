import { MAP_DEFAULTS, parseMap } from "../../../../src/maps/parse-map";
import type { Point } from "../../../../src/maps/types";
import type { EditorNode } from "../red";
import { parsed, recordsIn } from "../saved-values";

/** Each check and each keystroke asks. An edit replaces a map's `points`, and never changes them. */
const known = new WeakMap<EditorNode, { readonly fields: unknown[]; readonly points: readonly Point[] | undefined }>();

/** A map's points as the deploy will have them. Nothing if the map is wrong, or if variables decide them. */
export function pointsOfMap(map: EditorNode | null | undefined): readonly Point[] | undefined {
  if (!map) return undefined;
  const fields = Object.keys(MAP_DEFAULTS).map((key) => map[key]);
  const last = known.get(map);
  if (last?.fields.every((field, index) => field === fields[index])) return last.points;
  const points = parsed(() => parseMap({ ...map, points: recordsIn(map.points) ?? map.points }).points);
  known.set(map, { fields, points });
  return points;
}
