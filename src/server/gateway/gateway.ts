// Other masters' requests to the devices of one bus. A request can wait long for the line, and its client may be gone by then. An on
// that nobody waits for must not be sent, but an off must:
//
//   a client asks for relay 1 on     waits behind a poll
//   another asks for relay 2 off     waits too
//   both connections are lost        the on is dropped, and the off is sent
import { ChildOwner, type Owner } from "../../bus";
import { standardWrite } from "../../dialects/modbus/pdu";
import { DconError } from "../../errors";
import { Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import type { Modules } from "../../modules/modules";
import { onlyReads, type Pdu } from "../../protocol/modbus-pdu";
import { DEVICE_BUSY, ILLEGAL_FUNCTION, Refusal, TARGET_SILENT } from "../exceptions";
import { WRITING_FUNCTIONS } from "../request";
import type { Client, Unit } from "../units";
import { askDconDevice } from "./dcon-device";
import { askModbusDevice, pduOf } from "./modbus-device";
import { exceptionFor, type Outcome } from "./outcome";

/** One device as it is offered. */
export interface Offered {
  readonly unit: number;
  readonly module: Module;
  readonly writable: boolean;
}

export interface GatewayEvents {
  written(offered: Offered, client: Client, written: NonNullable<Outcome["written"]>): void;
  /** The bus or the device has failed a request. A read that the device itself refuses is the client's own affair, and is not told. */
  failed(offered: Offered, client: Client, error: DconError, isWrite: boolean): void;
  /** A client has tried to change a device that is not writable. */
  denied(offered: Offered, client: Client): void;
}

/** Twice a server's clients. It leaves the bus's queue to the flows, whatever is left behind by clients that have gone. */
const MOST_OPEN = 64;
/** The functions that need no `writable`, beside device identification. */
const HARMLESS_FUNCTIONS = [1, 2, 3, 4, 17];
const ENCAPSULATED = 43;

const isHarmless = (pdu: Pdu): boolean => HARMLESS_FUNCTIONS.includes(pdu.code) || (pdu.code === ENCAPSULATED && onlyReads(pdu));

function switchesOnlyOff(pdu: Pdu): boolean {
  const values = standardWrite(pdu)?.values;
  return values !== undefined && [values].flat().every((value) => value === false);
}

class GuestOwner extends ChildOwner {
  readonly isGuest = true;
}

export class Gateway {
  private readonly open = new Set<Promise<unknown>>();

  /** The time on the line is put down to `owner`. Once that is closed, nothing more is sent but offs. */
  constructor(
    private readonly modules: Modules,
    private readonly owner: Owner,
    private readonly events: GatewayEvents,
  ) {}

  unitFor(offered: Offered): Unit {
    return { answer: (pdu, client) => this.answer(offered, pdu, client) };
  }

  /** Settles once the requests that are open now have ended. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.open);
  }

  private answer(offered: Offered, bytes: Buffer, client: Client): Promise<Buffer> {
    const pdu = pduOf(bytes);
    if (pdu.code === 0) throw new Refusal(ILLEGAL_FUNCTION);
    if (!offered.writable && !isHarmless(pdu)) {
      if (WRITING_FUNCTIONS.includes(pdu.code)) this.events.denied(offered, client);
      throw new Refusal(ILLEGAL_FUNCTION);
    }
    const isOff = switchesOnlyOff(pdu);
    if (client.isGone && !isOff) throw new Refusal(TARGET_SILENT);
    if (this.open.size >= MOST_OPEN) throw new Refusal(DEVICE_BUSY);
    const owner: Owner = isOff ? { closed: false, parent: this.owner, isGuest: true } : new GuestOwner(this.owner);
    if (!isOff) client.onGone = () => this.modules.bus.dismiss(owner);
    const reply = this.ask(offered, bytes, client, owner).finally(() => {
      client.onGone = undefined;
      this.open.delete(reply);
    });
    this.open.add(reply);
    return reply;
  }

  private async ask(offered: Offered, bytes: Buffer, client: Client, owner: Owner): Promise<Buffer> {
    const { module } = offered;
    const handle = new Handle(this.modules, module, { owner, urgency: "message", isRemote: true });
    try {
      const { reply, written } = await (module.station.protocol === "dcon" ? askDconDevice : askModbusDevice)(handle, bytes);
      if (written) this.events.written(offered, client, written);
      return reply;
    } catch (error) {
      if (!(error instanceof DconError)) throw error;
      const isWrite = !onlyReads(pduOf(bytes));
      if (isWrite || (error.exception === undefined && error.code !== "CLOSED")) this.events.failed(offered, client, error, isWrite);
      throw new Refusal(exceptionFor(error, module.health.isSilent));
    }
  }
}
