import type { Turn } from "../../bus/job";
import { DconError, hasCode } from "../../errors";
import { showStation } from "../../protocol/address";
import type { Request } from "../../protocol/request";
import { t } from "../../text";

const TRIES = 2;

/** Two modules at one address would both obey every write. Any sign of life counts, even a garbled one. */
export async function requireVacant(turn: Turn, probe: Request<unknown>): Promise<void> {
  for (let count = 0; count < TRIES; count++) {
    const silent = await turn.ask({ ...probe, search: {} }).then(
      () => false,
      (error: unknown) => (hasCode(error, "NOT_CONNECTED", "CLOSED") ? Promise.reject(error) : hasCode(error, "TIMEOUT")),
    );
    if (!silent)
      throw new DconError(
        "BAD_INPUT",
        t`${showStation(probe.station)} already answers, so no module can be moved there. Choose a free address`,
      );
  }
}
