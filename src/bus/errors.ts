// The errors of the bus. Each names the likeliest cause and what to check.
import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import { HungUp, Silence, UnsureRefusal } from "../protocol/answers";
import type { Medium } from "../protocol/medium";
import type { Request } from "../protocol/request";
import { t, type Text } from "../text";
import { moreTelling, type Failure } from "./line/outcome";
import type { Profile } from "./stations/profile";

/** What decides the advice about one station. */
export interface Circumstances {
  readonly medium: Medium;
  readonly profile: Profile;
  /** It has lately answered after the timeout. Its wiring and its baud rate are right, then. */
  readonly isSlow: boolean;
}

type Asked = Pick<Request, "station" | "what" | "effect">;

const LENIENT_HINT = t`If the server does that with every reply, turn on lenient on the bus`;
const HANG_UP_HINT = t`Check the unit number: some servers close the connection when asked for a unit that they lack`;

const raiseTimeout = ({ name }: Profile): Text =>
  name === undefined ? t`Raise the bus's timeout` : t`Raise its timeout in the bus's list of devices`;

export function slownessHint(profile: Profile): Text {
  return t`A reply from it came late, after the timeout of ${profile.timeoutMs} ms. ${raiseTimeout(profile)}`;
}

/** A module that dislikes the address, the baud rate, the checksum or the syntax says nothing, so the hint names them all. */
function lineHint({ protocol }: Station, profile: Profile): Text {
  const { baudRate } = profile;
  const checksum = profile.checksum ? t`on` : t`off`;
  return protocol === "dcon"
    ? t`Check its power, the A/B wiring, the address, the baud rate (${baudRate}), the checksum setting (${checksum}) and that the model has this command`
    : t`Check its power, the A/B wiring, the unit number, the baud rate (${baudRate}) and the parity, and whether it speaks RTU or ASCII`;
}

/** A transparent gateway ignores Modbus TCP frames and the other way round, so each hint names the other kind. */
function silenceHint(station: Station, { medium, profile, isSlow }: Circumstances): Text {
  if (isSlow) return slownessHint(profile);
  switch (medium.name) {
    case "serial":
      return lineHint(station, profile);
    case "gateway":
      return t`${lineHint(station, profile)}. If the gateway is set to Modbus TCP, choose that on the bus, or make the gateway transparent`;
    case "modbus-tcp":
      return t`Check the unit number (some devices answer only as 0 or 255) and the bus's timeout. If the gateway is transparent, choose RTU or DCON over TCP on the bus instead of Modbus TCP`;
  }
}

function gatewaySilenceText({ station, what, effect }: Asked): Text {
  const cause = t`${showStation(station)} did not answer the request to ${what}, as the gateway reports with exception 11`;
  const text = t`${cause}. Check its power, the A/B wiring, the unit number and the gateway's serial settings`;
  return effect === "read" ? text : t`${text}. It may have been carried out all the same: read it back`;
}

function silenceText(request: Asked, { detail, atGateway }: Failure & { kind: "silence" }, circumstances: Circumstances): Text {
  const { station, what } = request;
  const module = showStation(station);
  if (atGateway) return gatewaySilenceText(request);
  if (!detail || circumstances.isSlow) return t`${module} did not answer the request to ${what}. ${silenceHint(station, circumstances)}`;
  const text = t`${module} did not answer the request to ${what}; ${detail}. Check its address, and that the line has no other master`;
  return circumstances.medium.numbersReplies ? t`${text}. ${LENIENT_HINT}` : text;
}

function misshapenText({ station, what }: Asked, detail: Text | undefined): Text {
  const wrong = t`${showStation(station)} answered the request to ${what} in the wrong shape`;
  const hint =
    station.protocol === "modbus" && detail
      ? t`Check start, count and data type against its manual: some units give a value only whole`
      : t`Check the model, the checksum setting and that no two modules share an address`;
  return detail ? t`${wrong}: ${detail}. ${hint}` : t`${wrong}. ${hint}`;
}

function errorFor(request: Asked, failure: Failure, circumstances: Circumstances): DconError {
  const { station, what } = request;
  const module = showStation(station);
  switch (failure.kind) {
    case "silence":
      return new DconError("TIMEOUT", silenceText(request, failure, circumstances));
    case "noise":
      return new DconError(
        "TIMEOUT",
        t`${module} did not answer the request to ${what}; only noise came back. ${silenceHint(station, circumstances)}`,
      );
    case "disconnected": {
      const { error } = failure;
      return error instanceof HungUp && circumstances.medium.numbersReplies
        ? new HungUp(error.code, t`${error.text}. ${HANG_UP_HINT}`)
        : error;
    }
    case "ambiguous":
      return new DconError("TIMEOUT", t`${module} answers too late to tell its replies apart. ${raiseTimeout(circumstances.profile)}`);
    case "misshapen":
      return new DconError("BAD_REPLY", misshapenText(request, failure.detail));
    case "wrong-header":
      return new DconError("BAD_REPLY", t`${module} answered the request to ${what} with ${failure.detail ?? ""}. ${LENIENT_HINT}`);
    case "bad-checksum":
      return new DconError(
        "CHECKSUM",
        t`${module} answered the request to ${what} with a wrong checksum. Check the termination, the shielding and the baud rate`,
      );
  }
}

/** For a request that was sent and met `failure`. What its resync reads met may tell more of the cause, but not of this request. */
export function failureError(request: Asked, failure: Failure, resyncFailure: Failure, circumstances: Circumstances): DconError {
  const ofResync = resyncFailure.kind === "disconnected" ? resyncFailure : { kind: resyncFailure.kind };
  const error = errorFor(request, moreTelling(failure, ofResync), circumstances);
  return failure.kind === "silence" && error.code === "TIMEOUT" ? new Silence(error.code, error.text) : error;
}

/** For a request that was never sent, as the resync before it met `failure`. `lookalike` is another whose late reply was in the way. */
export function heldBackError(
  { station }: Request,
  failure: Failure,
  lookalike: Request | undefined,
  circumstances: Circumstances,
): DconError {
  if (station.protocol === "modbus" && lookalike && failure.kind === "silence" && !failure.detail && !circumstances.isSlow) {
    const cause = t`${showStation(station)} did not answer an earlier request to ${lookalike.what}`;
    const hint = t`Check start and count on the node that sends that one. ${silenceHint(station, circumstances)}`;
    return new DconError("TIMEOUT", t`${cause}. This one was not sent, as a late reply could pass for its own. ${hint}`);
  }
  const { code, text } = errorFor({ station, what: t`show that it is there`, effect: "read" }, failure, circumstances);
  return new DconError(code, t`${text}. Nothing else was sent`);
}

/** For a request whose reply could not be told from a late one to this earlier request. */
export function discardedError({ station, what }: Request): DconError {
  const cause = t`${showStation(station)} did not answer an earlier request to ${what}`;
  return new DconError("TIMEOUT", t`${cause}, so its reply to this one was discarded: it could be the late one. Check start and count`);
}

export function refusalError({ effect }: Request, refusal: DconError, unansweredTries: number): DconError {
  const mayBeDone = effect !== "read" && unansweredTries > 0 && !(refusal instanceof UnsureRefusal);
  return mayBeDone ? new UnsureRefusal(refusal, t`an earlier try went unanswered`) : refusal;
}

export function ignoredError({ station, what }: Request, leftMs: number): DconError {
  const module = showStation(station);
  const hint = station.protocol === "dcon" ? t`Check that the model has this command` : t`Check start, count and numbering`;
  const text = t`${module} did not answer the last requests to ${what}, though it answers others. It is asked again in ${Math.ceil(leftMs / 1000)} s. ${hint}`;
  return new DconError("TIMEOUT", text);
}

function offlineHint({ medium, profile, isSlow }: Circumstances, lastFailure: Failure | undefined): Text {
  if (isSlow) return slownessHint(profile);
  if (!medium.numbersReplies) return t`Check its power and wiring`;
  if (lastFailure?.kind === "disconnected" && lastFailure.error instanceof HungUp) return HANG_UP_HINT;
  if (lastFailure?.kind === "silence" && lastFailure.atGateway) return t`Check its power and wiring`;
  // While a gateway waits for one dead unit, it answers for no other.
  return t`Check that the bus's timeout of ${profile.timeoutMs} ms is longer than the gateway's own, and then the unit's power and wiring`;
}

export function offlineError(station: Station, circumstances: Circumstances, lastFailure: Failure | undefined): DconError {
  const hint = offlineHint(circumstances, lastFailure);
  return new DconError("OFFLINE", t`${showStation(station)} is offline and is being retried in the background. ${hint}`);
}

/** For a write to a silent module that was never sent. */
export function unsentError(station: Station, why: Text): DconError {
  const text = t`${showStation(station)} does not answer, and this was not sent to it: ${why}. Check its power and wiring`;
  return new DconError("EXPIRED", text);
}

/** For a request to a restarting module that was never sent. */
export function restartingError(station: Station, why: Text): DconError {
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
  const hint = t`Check the port. For a transparent gateway, choose RTU or DCON over TCP on the bus. For a server whose length field is wrong, turn on lenient`;
  return new DconError("NOT_CONNECTED", t`${cause}. ${hint}`);
}

export function closedError(): DconError {
  return new DconError("CLOSED", t`The flow stopped before the request was done`);
}
