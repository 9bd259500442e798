// A change of address or baud rate can put two modules at one address, or put a module out of reach with a pulse on. Its
// acknowledgement may also be lost. So it is checked first, sent once, and then the module is looked for. To move module 1 to address
// 2:
//
//   $022          no reply    asked twice: address 2 is free
//   %0102400600   no reply    the change is never repeated, since it may have worked
//   $022          !02400600   the module is found at its new address
import type { Turn } from "../../bus";
import type { LineChange, Located, Search } from "../../dialects/settings";
import { DconError, hasCode, tolerate, UNANSWERED } from "../../errors";
import type { Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";
import { showStation } from "../../protocol/address";
import type { Purpose, Request } from "../../protocol/request";
import { t } from "../../text";
import { Tallies } from "../counter/tallies";
import { Pulses } from "../digital/pulses";
import { inDoubt } from "./cut-short";

const TRIES = 2;

/** A module that is moved keeps its baud rate, whichever the bus has for its new address. */
function searchFor({ profile }: Module, there: Module): Purpose {
  return { kind: "search", baudRate: profile.baudRate, timeoutMs: Math.max(profile.timeoutMs, there.profile.timeoutMs) };
}

/**
 * Throws unless the probed address is silent, since two modules at one address would both obey every write. Even a garbled reply
 * counts. It is asked with the `mover`'s baud rate, and is given the timeout of whoever is meant to be `there`.
 */
async function requireVacant(turn: Turn, probe: Request<unknown>, mover: Module, there: Module): Promise<void> {
  for (let count = 0; count < TRIES; count++) {
    const silent = await turn.ask({ ...probe, purpose: searchFor(mover, there) }).then(
      () => false,
      (error: unknown) => (hasCode(error, "NOT_CONNECTED", "CLOSED") ? Promise.reject(error) : hasCode(error, "TIMEOUT")),
    );
    if (!silent)
      throw new DconError(
        "BAD_INPUT",
        t`${showStation(probe.station)} already answers, so no module can be moved there. Choose a free address, or take that module off the line`,
      );
  }
}

/** Makes the change that `prepare` gives, if any, and finds the module again. */
export async function changeLine(
  handle: Handle,
  prepare: (turn: ModuleTurn) => Promise<LineChange | undefined> | undefined,
): Promise<Located> {
  const { module, modules } = handle;
  const { value: locate } = await handle.run("write", () => async (turn) => {
    const change = await prepare(turn);
    if (!change) return undefined;
    if (change.cutsOff) module.part(Pulses).requireNone();
    const target = change.target && modules.beside(module, change.target.station.address);
    if (change.target) await requireVacant(turn.line, change.target, module, modules.at(change.target.station));
    target?.part(Tallies).replaced();
    const doubt = inDoubt(module.station, change.target?.station.address);
    const sent = change.send().finally(() => [module, target].forEach((each) => each?.identity.invalidate("changed")));
    const findAgain = await sent.catch(doubt);
    return (search: Search) => findAgain(search, module.bus.clock).catch(doubt);
  });
  if (!locate) return { address: module.station.address, restartRequired: false };
  const search: Search = (request) =>
    handle.turn("read", (turn) => turn.ask({ ...request, purpose: searchFor(module, module) })).catch(tolerate(...UNANSWERED, "EXPIRED"));
  const located = await locate(search);
  if (located.address !== module.station.address) module.bus.forget(module.station);
  return located;
}
