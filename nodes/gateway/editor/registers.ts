// The register list of a gateway: a DCON module's channels, and the points of a Modbus device that has a map.
import { parseMap } from "../../../src/maps/parse-map";
import type { Point } from "../../../src/maps/types";
import { dconRows } from "../../../src/server/gateway/dcon-layout";
import type { ListedPoint } from "../../../src/server/register-list";
import { excerpt } from "../../../src/text";
import type { ListedDevice } from "../../common/editor/devices";
import { toInteger, type Draft } from "../../common/editor/draft";
import { RED, translatorFor } from "../../common/editor/red";
import { pointsOfMap } from "../../common/editor/serving/map-points";
import { deviceIn, mayBeWritable, rowsOf } from "./units";

const t = translatorFor("dcon-gateway");

function pointsOf({ protocol, address, model, mapId }: ListedDevice, draft: Draft): readonly Point[] | undefined {
  if (protocol !== "dcon") return pointsOfMap(RED.nodes.node(mapId ?? ""));
  const known = model ?? draft.modules.find((module) => module.protocol === protocol && module.address === address)?.model;
  return known && parseMap({ points: dconRows(known, true) }).points;
}

/** Gives the list, and a note on the devices that are not in it. */
export function registersOf(draft: Draft): [ListedPoint[], string] {
  const missing = { dcon: [] as string[], modbus: [] as string[] };
  const listed = rowsOf(draft).flatMap((row) => {
    const [unit, device] = [toInteger(row.unit), deviceIn(draft, row.address)];
    if (unit === undefined || !device?.fitted) return [];
    const points = pointsOf(device, draft);
    if (!points) missing[device.protocol ?? "dcon"].push(device.name ?? "");
    const offered = (point: Point): Point => ({
      ...point,
      name: `${device.name}/${point.name}`,
      writable: point.writable && mayBeWritable(row),
    });
    return points?.map((point) => ({ unit, point: withExponentOf(device, offered(point)) })) ?? [];
  });
  const notes = Object.entries(missing).flatMap(([kind, names]) =>
    names.length > 0 ? t(`node.unlisted.${kind}`, { names: excerpt(names.join(", ")) }) : [],
  );
  return [listed, notes.join(" ")];
}

/** An exponent is named as its point is in the list. */
function withExponentOf({ name }: ListedDevice, point: Point): Point {
  return point.kind === "number" && point.exponent
    ? { ...point, exponent: { ...point.exponent, name: `${name}/${point.exponent.name}` } }
    : point;
}
