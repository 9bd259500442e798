import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import { Silence, UnsureRefusal, type Request } from "../protocol/request";
import { t, type Text } from "../text";
import type { Failure } from "./line/exchange";
import type { BusSettings } from "./settings";

type Asked = Pick<Request, "station" | "what" | "effect">;

/** A module that dislikes the address, the baud rate, the checksum or the syntax says nothing, so the hint names them all. */
function lineHint({ protocol }: Station, settings: BusSettings): Text {
  const { baudRate } = settings;
  const checksum = settings.checksum ? t`on` : t`off`;
  return protocol === "dcon"
    ? t`Check its power, the A/B wiring, the address, the baud rate (${baudRate}), the checksum setting (${checksum}) and that the model has this command`
    : t`Check its power, the A/B wiring, the unit number, the baud rate (${baudRate}) and the parity`;
}

/** For a module that has been heard to answer after the timeout. Its wiring and its baud rate are right, then. */
export function overrunHint({ timeoutMs }: BusSettings): Text {
  return t`A reply from it came late, after the timeout of ${timeoutMs} ms. Raise the bus's timeout`;
}

/** Either kind of gateway ignores the other kind's frames. */
function silenceHint(station: Station, settings: BusSettings): Text {
  switch (settings.medium.name) {
    case "serial":
      return lineHint(station, settings);
    case "gateway":
      return t`${lineHint(station, settings)}. If the gateway is set to Modbus TCP, choose that on the bus, or make the gateway transparent`;
    case "modbus-tcp":
      return t`Check the unit number (some devices answer only as 0 or 255) and the bus's timeout. If the gateway is transparent, choose RTU or DCON over TCP on the bus instead of Modbus TCP`;
  }
}

function gatewaySilenceError({ station, what, effect }: Asked): DconError {
  const cause = t`${showStation(station)} did not answer the request to ${what}, as the gateway reports with exception 11`;
  const text = t`${cause}. Check its power, the A/B wiring, the unit number and the gateway's serial settings`;
  return new DconError("TIMEOUT", effect === "read" ? text : t`${text}. It may have been carried out all the same: read it back`);
}

function misshapenError({ station, what }: Asked, detail: Text | undefined): DconError {
  const wrong = t`${showStation(station)} answered the request to ${what} in the wrong shape`;
  const hint =
    station.protocol === "modbus" && detail
      ? t`Check start, count and data type against its manual: some units give a value only whole`
      : t`Check the model, the checksum setting and that no two modules share an address`;
  return new DconError("BAD_REPLY", detail ? t`${wrong}: ${detail}. ${hint}` : t`${wrong}. ${hint}`);
}

/** `overruns`: the module has lately answered after the timeout. */
export function failureError(request: Asked, failure: Failure, settings: BusSettings, overruns: boolean): DconError {
  const { station, what } = request;
  const { kind, detail } = failure;
  const module = showStation(station);
  const hint = overruns ? overrunHint(settings) : silenceHint(station, settings);
  switch (kind) {
    case "silence":
      if (failure.atGateway) return gatewaySilenceError(request);
      if (!detail || overruns) return new DconError("TIMEOUT", t`${module} did not answer the request to ${what}. ${hint}`);
      return new DconError(
        "TIMEOUT",
        t`${module} did not answer the request to ${what}; ${detail}. Check its address, and that the line has no other master`,
      );
    case "noise":
      return new DconError("TIMEOUT", t`${module} did not answer the request to ${what}; only noise came back. ${hint}`);
    case "ambiguous":
      return new DconError("TIMEOUT", t`${module} answers too late to tell its replies apart. Raise the bus's timeout`);
    case "misshapen":
      return misshapenError(request, detail);
    case "bad-checksum":
      return new DconError(
        "CHECKSUM",
        t`${module} answered the request to ${what} with a wrong checksum. Check the termination, the shielding and the baud rate`,
      );
  }
}

/** For a request that was never sent, as its `fence` failed. `lookalike` is another whose late reply was in the way. */
export function heldBackError(
  { station }: Request,
  fence: Failure,
  lookalike: Request | undefined,
  settings: BusSettings,
  overruns: boolean,
): DconError {
  if (station.protocol === "modbus" && lookalike && fence.kind === "silence" && !fence.detail && !overruns) {
    const cause = t`${showStation(station)} did not answer an earlier request to ${lookalike.what}`;
    const hint = t`Check start and count on the node that sends that one. ${silenceHint(station, settings)}`;
    return new DconError("TIMEOUT", t`${cause}. This one was not sent, as a late reply could pass for its own. ${hint}`);
  }
  const { code, text } = failureError({ station, what: t`show that it is there`, effect: "read" }, fence, settings, overruns);
  return new DconError(code, t`${text}. Nothing else was sent`);
}

/** For a request whose reply could not be told from a late one to this earlier request. */
export function discardedError({ station, what }: Request): DconError {
  const cause = t`${showStation(station)} did not answer an earlier request to ${what}`;
  return new DconError("TIMEOUT", t`${cause}, so its reply to this one was discarded: it could be the late one. Check start and count`);
}

export function refusalError({ effect }: Request, refusal: DconError, timesSent: number): DconError {
  const mayBeDone = effect !== "read" && timesSent > 1 && !(refusal instanceof UnsureRefusal);
  return mayBeDone ? new UnsureRefusal(refusal, t`an earlier try went unanswered`) : refusal;
}

export function ignoredError({ station, what }: Request, count: number, leftMs: number): DconError {
  const module = showStation(station);
  const hint = station.protocol === "dcon" ? t`Check that the model has this command` : t`Check start, count and numbering`;
  const text = t`${module} did not answer the last ${count} requests to ${what}, though it answers others. It is asked again in ${Math.ceil(leftMs / 1000)} s. ${hint}`;
  return new Silence("TIMEOUT", text);
}

export function offlineError(station: Station, settings: BusSettings, overruns: boolean): DconError {
  const hint = overruns ? overrunHint(settings) : t`Check its power and wiring`;
  return new DconError("OFFLINE", t`${showStation(station)} is offline and is being retried in the background. ${hint}`);
}

/** For a write to a silent module that was never sent. */
export function unsentError(station: Station, why: Text): DconError {
  const text = t`${showStation(station)} does not answer, and this was not sent to it: ${why}. Check its power and wiring`;
  return new DconError("EXPIRED", text);
}

/** For a request to a busy module that was never sent. */
export function busyError(station: Station, why: Text): DconError {
  const text = t`${showStation(station)} needs a pause after its last command, and this was not sent to it: ${why}. Send it again in a few seconds`;
  return new DconError("EXPIRED", text);
}

export function expiredError(waitMs: number): DconError {
  const text = t`The request waited over ${waitMs} ms for the line and was not sent. Send fewer messages, or raise maxWait`;
  return new DconError("EXPIRED", text);
}

export function queueFullError(count: number): DconError {
  return new DconError("QUEUE_FULL", t`${count} requests already wait for the line. Send fewer messages, or raise the baud rate`);
}

export function outOfStepError(link: string, what: Text): DconError {
  const cause = t`${link} sent ${what}, which is not Modbus TCP, so the connection is replaced`;
  return new DconError("NOT_CONNECTED", t`${cause}. Check the port. For a transparent gateway, choose RTU or DCON over TCP on the bus`);
}

export function closedError(): DconError {
  return new DconError("CLOSED", t`The flow stopped before the request was done`);
}
