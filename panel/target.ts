import type { Model } from "../src/catalog/types";
import { undetectableError } from "../src/dialects/dcon/identity";
import { DconError } from "../src/errors";
import { Handle } from "../src/modules/handle";
import { PROTOCOLS, showStation, type Station } from "../src/protocol/address";
import { requireProtocol } from "../src/protocol/medium";
import { t } from "../src/text";
import { input, isBlank, parseChoice, parseRecord } from "../src/values";
import { BAUD_RATE, CHECKSUM } from "../nodes/bus/fields";
import { moduleAddress, parseModel } from "../nodes/common/fields/module";
import { onTheLine, type Call } from "./endpoint";

export type Operation = (handle: Handle, call: Call) => Promise<unknown>;

export function stationOf({ params, network }: Call): Station {
  const protocol = parseChoice(params.protocol, input("protocol"), PROTOCOLS);
  const { medium } = network.bus.settings;
  requireProtocol(medium, protocol);
  return { protocol, address: moduleAddress(medium, protocol)(params.address, input("address")) };
}

const modelIn = ({ body }: Call): Model | undefined => parseModel(body.model ?? "auto", input("model"));

/** With `line`, a request is for the module that a scan has found at this address on other settings than the bus has for it. */
function tuned({ body, network: { bus } }: Call, station: Station): Station {
  if (body.line === undefined) return station;
  const { baudRate, checksum } = parseRecord(body.line, input("line"), ["baudRate", "checksum"]);
  const { profile } = bus.station(station);
  return bus.stationWith(station, {
    baudRate: isBlank(baudRate) ? profile.baudRate : BAUD_RATE.parse(baudRate, input("line.baudRate")),
    checksum: isBlank(checksum) ? profile.checksum : CHECKSUM.parse(checksum, input("line.checksum")),
  });
}

/** A card works on a device that differs from its kept settings, since that is where it is put right. */
function handleOn({ network: { modules } }: Call, station: Station, caller: Handle["caller"], model?: Model): Handle {
  modules.devices.require({ protocol: station.protocol, address: station.address });
  return new Handle(modules, modules.at(station), caller, model).forRepair;
}

/** A model that the request names holds for that request alone, and must agree with what the flows have chosen. */
function moduleOf(call: Call, station: Station, caller: Handle["caller"]): Handle {
  const model = modelIn(call);
  if (model && model.protocol !== station.protocol) {
    throw new DconError("BAD_INPUT", t`${showStation(station)} cannot be the model ${model.title}, which speaks the other protocol`);
  }
  const handle = handleOn(call, station, caller, model);
  if (!handle.chosenModel && station.protocol === "modbus") throw undetectableError(station);
  return handle;
}

/** Reads in the time that flows leave over, and only while somebody waits for the answer. */
export function reading(operate: Operation): (call: Call) => Promise<unknown> {
  return (call) => {
    const handle = moduleOf(call, tuned(call, stationOf(call)), { owner: call.client, urgency: "background" });
    return onTheLine(call.network, () => operate(handle, call));
  };
}

/** As `reading`, for any Modbus unit, whatever its model. */
export function readingUnit(operate: Operation): (call: Call) => Promise<unknown> {
  return (call) => {
    const station = stationOf(call);
    // It is not needed here, but a wrong one is refused as on every route.
    modelIn(call);
    if (station.protocol !== "modbus") throw new DconError("UNSUPPORTED", t`Only a Modbus unit has registers and points`);
    const handle = handleOn(call, tuned(call, station), { owner: call.client, urgency: "background" });
    return onTheLine(call.network, () => operate(handle, call));
  };
}

/** Queues like a message and expires like one. It goes on without its client, since half a change is worse than a whole one. */
export function writing(operate: Operation): (call: Call) => Promise<unknown> {
  return (call) => {
    // To pass over it would write to another module than the one that is meant.
    if (call.body.line !== undefined) throw new DconError("BAD_INPUT", t`line is only for requests that read`);
    const handle = moduleOf(call, stationOf(call), { owner: { closed: false, user: "panel" }, urgency: "message" });
    return onTheLine(call.network, () => operate(handle, call));
  };
}
