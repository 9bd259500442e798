import assert from "node:assert/strict";
import { Gateway } from "../../src/server/gateway/gateway";
import { Client, Units } from "../../src/server/units";
import { ListedRig, type OnLine, type Row } from "./listed-rig";
import { bytesOf, hexOf } from "./master";

/** A gateway on the simulator. Each listed device is offered as the unit of its address, and read-only as that plus 100. */
export class GatewayRig extends ListedRig {
  /** What the gateway has told of. */
  readonly told: unknown[] = [];
  readonly owner = { closed: false };
  private readonly units = new Units(assert.ifError);

  constructor(onLine: OnLine[], rows: Row[] = onLine.map(({ address, model = "modbus" }) => ({ name: `d${address}x`, address, model }))) {
    super(onLine, rows);
    const { modules } = this.network;
    const gateway = new Gateway(modules, this.owner, {
      written: (_offered, _client, written) => this.told.push(written),
      failed: (_offered, _client, { code }) => this.told.push(code),
      denied: () => this.told.push("denied"),
    });
    for (const device of modules.devices.fitted) {
      for (const unit of [device.address, device.address + 100])
        this.units.add(unit, gateway.unitFor({ unit, module: modules.at(device), writable: unit < 100 }));
    }
  }

  async request(unit: number, pdu: string, client = new Client("test")) {
    return hexOf(await this.units.answer(unit, bytesOf(pdu), client));
  }

  ask(unit: number, pdu: string) {
    return this.run(this.request(unit, pdu));
  }

  /** Asks each in turn, and compares the replies. */
  async expect(unit: number, replies: Record<string, string>) {
    for (const [pdu, reply] of Object.entries(replies)) assert.equal(await this.ask(unit, pdu), hexOf(bytesOf(reply)), pdu);
  }
}
