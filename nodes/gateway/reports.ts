// What a gateway tells the flow and the log of its clients' requests.
import { DconError } from "../../src/errors";
import type { GatewayEvents, Offered } from "../../src/server/gateway/gateway";
import type { Outcome } from "../../src/server/gateway/outcome";
import { Seldom } from "../../src/server/seldom";
import type { Client } from "../../src/server/units";
import { t } from "../../src/text";
import type { Context } from "../common/runtime/context";
import type { Serving } from "../common/runtime/serving";

/** A failed write is raised at most this often for each unit and cause, as a client may repeat it without end. */
const WRITE_FAILURES_MS = 1000;

type Written = NonNullable<Outcome["written"]>;

function showWrite(written: Written): string {
  const { fc, address, value } = written;
  if (fc !== undefined) return address === undefined ? `fc ${String(fc)}` : `${String(address)} = ${String(value)}`;
  return Object.entries(written)
    .map(([label, each]) => `${label} = ${String(each)}`)
    .join(", ");
}

export class Reports implements GatewayEvents {
  private readonly warnings: Seldom;
  private readonly errors: Seldom;

  constructor(
    private readonly context: Context,
    private readonly serving: Serving,
  ) {
    const { clock } = context.network.bus;
    [this.warnings, this.errors] = [new Seldom(clock), new Seldom(clock, WRITE_FAILURES_MS)];
  }

  written({ unit, module }: Offered, client: Client, written: Written): void {
    const { network, emit } = this.context;
    const device = network.modules.devices.at(module.station)?.name;
    const dcon = { address: module.station.address, model: module.likelyModel?.title ?? null, device, unitid: unit, client: client.name };
    const shown = `${device} ${showWrite(written)}`;
    this.serving.noteWrite(() => shown, client);
    emit({ outputs: [{ payload: written, dcon }], summary: this.serving.summary });
  }

  failed({ unit }: Offered, client: Client, error: DconError, isWrite: boolean): void {
    if (!(isWrite ? this.errors : this.warnings).isDue(`${unit} ${error.code}`)) return;
    if (!isWrite) return this.context.warn(t`A read of unit ${unit} by ${client.name} failed: ${error.text}`);
    const cause = error.code === "CLOSED" && client.isGone ? t`The client left before it was done` : error.text;
    this.context.raise(new DconError(error.code, t`A write to unit ${unit} by ${client.name} failed: ${cause}`, error));
  }

  denied({ unit }: Offered, client: Client): void {
    if (this.warnings.isDue(`${unit} denied`))
      this.context.warn(t`${client.name} tried to write to unit ${unit}, which is not marked as writable`);
  }
}
