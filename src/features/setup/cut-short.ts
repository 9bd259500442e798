import { DconError, hasCode } from "../../errors";
import { showAddress, showStation, type Station } from "../../protocol/address";
import { t } from "../../text";

/** A failure after a change was sent that alters how a module is reached. The module may no longer answer as it did. */
export class CutShort extends DconError {}

/**
 * For `.catch()` around a change that has not been seen to hold or to fail, to address `to` if it moves the module. A refusal passes as
 * it is, since the module has then kept its settings.
 */
export function inDoubt(station: Station, to: number | undefined): (error: unknown) => never {
  return (error) => {
    if (!hasCode(error, "TIMEOUT", "CHECKSUM", "OFFLINE", "EXPIRED", "NOT_CONNECTED", "CLOSED")) throw error;
    const who = showStation(station);
    const doubt = to === undefined ? t`${who} may have taken the change` : t`${who} may have moved to ${showAddress(to)}`;
    throw new CutShort(error.code, t`${error.text}. ${doubt}. Scan the bus to find it`, error);
  };
}

/** For `.catch()` around all that follows a move. */
export function afterMove(station: Station, to: number): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof DconError)) throw error;
    throw new CutShort(error.code, t`${error.text}. ${showStation(station)} has already moved to ${showAddress(to)}`, error);
  };
}
