import { DconError } from "../errors";
import { showStation, type Station } from "../protocol/address";
import type { Request } from "../protocol/request";
import { t } from "../text";
import type { Failure } from "./exchange";
import type { BusSettings } from "./settings";

/** A module that dislikes the address, the baud rate, the checksum or the syntax says nothing, so the hint names them all. */
export function failureError({ station, what }: Request<unknown>, { kind }: Failure, settings: BusSettings): DconError {
  const module = showStation(station);
  const { baudRate } = settings;
  const checksum = settings.checksum ? t`on` : t`off`;
  const hint =
    station.protocol === "dcon"
      ? t`Check its power, the A/B wiring, the address, the baud rate (${baudRate}), the checksum setting (${checksum}) and that the model has this command`
      : t`Check its power, the A/B wiring, the unit number, the baud rate (${baudRate}) and the parity`;
  switch (kind) {
    case "silence":
      return new DconError("TIMEOUT", t`${module} did not answer the request to ${what}. ${hint}`);
    case "noise":
      return new DconError("TIMEOUT", t`${module} did not answer the request to ${what}; only noise came back. ${hint}`);
    case "ambiguous":
      return new DconError("TIMEOUT", t`${module} answers too late to tell its replies apart. Raise the bus's timeout`);
    case "misshapen":
      return new DconError(
        "BAD_REPLY",
        t`${module} answered the request to ${what} in the wrong shape. Check the model, the checksum setting and that no two modules share an address`,
      );
    case "bad-checksum":
      return new DconError(
        "CHECKSUM",
        t`${module} answered the request to ${what} with a wrong checksum. Check the termination, the shielding and the baud rate`,
      );
  }
}

export function offlineError(station: Station): DconError {
  return new DconError("OFFLINE", t`${showStation(station)} is offline and is being retried in the background. Check its power and wiring`);
}

export function closedError(): DconError {
  return new DconError("CLOSED", t`The flow stopped before the request was done`);
}
