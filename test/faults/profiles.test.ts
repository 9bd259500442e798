import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { registerCells } from "../../src/features/modbus";
import { sendRaw } from "../../src/features/raw";
import { setLine } from "../support/discovery";
import { channel, Driver, Rig } from "../support/rig";
import { rtu, Scripted } from "../support/scripted-line";
import { TcpRig } from "../support/tcp-server";
import { endOf } from "./cabinet";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const dcon = (address: number) => ({ protocol: "dcon", address }) as const;
const unit = (address: number) => ({ protocol: "modbus", address }) as const;

describe("a station with settings of its own", () => {
  it("is waited for by its own timeout", async () => {
    const rig = new Rig({ 1: "7060", 2: "7060" }, { stations: [{ ...dcon(1), timeoutMs: 1000 }] });
    rig.line.faults.often(1, { kind: "delay", ms: 800 });
    await rig.run(readDigital(rig.module(1, "7060")));
    await rig.fails(readDigital(rig.module(2, "7060")), "TIMEOUT");
  });

  it("is sent each request at most once, and no read near its registers, while others get their retries", async () => {
    const rig = new Scripted({}, { retries: 2, stations: [{ ...unit(1), retries: 0 }] });
    for (const address of [1, 1, 2]) await rig.fails(WORDS.read(rig.unit(address), 3, 0, 1), "TIMEOUT");
    const [first, second] = [rtu("01 03 00 00 00 01"), rtu("02 03 00 00 00 01")];
    assert.deepEqual(rig.sent(), [first, rtu("01 03 FF FE 00 02"), first, second, rtu("02 03 00 00 00 02"), second, second]);
  });

  it("gets its pause after each reply, in which others use the line but no on passes its off", async () => {
    const rig = new TcpRig((message) => (message.includes(" 03 ") ? `${message.slice(0, 2)} 03 02 00 00` : message), {
      stations: [{ ...unit(1), pauseMs: 200 }],
    });
    await rig.run(WORDS.read(rig.unit(1), 3, 0, 1));
    const writes = [writeDigital(rig.module(1, "M7244"), channel(0), false), writeDigital(rig.module(2, "M7244"), channel(0), true)];
    await rig.run(Promise.all([...writes, WORDS.read(rig.unit(3, "poll"), 3, 0, 1)]));
    const sent = rig.server.requests.map(({ message, atMs }) => `${atMs} ${message.slice(0, 5)}`);
    assert.deepEqual(sent, ["0 01 03", "5 03 03", "205 01 05", "210 02 05"]);
  });

  it("is asked at its own baud rate and with its own checksum", async () => {
    const sim = new Rig({ 1: "7060", 2: "7060" });
    await setLine(sim, 2, { baudRate: 4800, checksum: true });
    await sim.run(sim.network.close());
    const rig = new Driver(sim.clock, sim.line, { stations: [{ ...dcon(2), baudRate: 4800, checksum: true }] });
    const ends = [1, 2, 1, 2].map((address) => endOf(writeDigital(rig.module(address), channel(address), true)));
    assert.deepEqual(await rig.run(Promise.all(ends)), Array(4).fill("done"));
    assert.deepEqual([sim.sim(1).outputs[1], sim.sim(2).outputs[2]], [true, true]);
    assert.equal((await rig.run(sendRaw(rig.network.modules, { closed: false }, "$02M"))).reply, "!027060");
  });
});
