import { crc16modbus } from "crc";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { identifyModule } from "../../src/features/setup/identify";
import { channel, type Driver } from "../support/rig";
import { bytesOf, textOf } from "../support/scripted-line";
import { bits, Failure, play, valueOf, type Transcript } from "../support/transcript";

function withCrc(frame: string) {
  const crc = crc16modbus(bytesOf(frame));
  return textOf(Buffer.from([...bytesOf(frame), crc & 0xff, crc >> 8]));
}

const exchange = (request: string, reply = request) => `${withCrc(request)} → ${withCrc(reply)}`;
const plays = (title: string, transcript: Transcript, act: (rig: Driver) => Promise<unknown>, expected: unknown) =>
  it(title, () => play(transcript, act, expected));

describe("the M7244 manual's frames", () => {
  const ONE = "01 05 00 6C FF 00 4C 27 → 01 05 00 6C FF 00 4C 27";
  const ALL = "01 0F 00 6C 00 04 01 0F EE 9B → 01 0F 00 6C 00 04 94 15";
  const m7244 = (rig: Driver) => rig.module(1, "M7244");

  plays(
    "eight coils from 100",
    ["01 01 00 64 00 08 7C 13 → 01 01 01 55 91 B7"],
    (rig) => COIL_CELLS.read(rig.unit(1), 1, 100, 8),
    bits("10101010"),
  );
  plays("one coil", [ONE], (rig) => COIL_CELLS.write(rig.unit(1), 108, "on"), true);
  plays("four coils", [ALL], (rig) => COIL_CELLS.write(rig.unit(1), 108, bits("1111")), true);
  plays("one output", [ONE], (rig) => valueOf(writeDigital(m7244(rig), channel(0), true)), [true, null, null, null]);
  plays("all outputs", [ALL], (rig) => valueOf(writeDigital(m7244(rig), channel("all"), 15)), bits("1111"));
  plays("levels and outputs in one read", [exchange("01 01 00 64 00 0C", "01 01 02 F5 0C")], (rig) => valueOf(readDigital(m7244(rig))), {
    inputs: bits("1010"),
    outputs: bits("0011"),
  });

  const common = "00 00 1C 4C 00 01 00 02 00 01 00 05 00 02 00 00 00 01 C2 00 00 01";
  for (const [packing, name] of [
    ["two characters", "4D 37 32 34 34 00 00 00 00 00"],
    ["one character", "00 4D 00 37 00 32 00 34 00 34"],
  ]) {
    const transcript = [
      exchange("01 03 00 00 00 10", `01 03 20 ${common} ${name}`),
      exchange("01 03 00 74 00 04", "01 03 08 00 00 01 F4 00 00 FF FF"),
    ];
    plays(`its identity, with ${packing} a register`, transcript, (rig) => identifyModule(m7244(rig)), {
      ...{ name: "M7244", model: "M7244", modelNumber: 7244, serialNumber: 65538, firmware: "1.5", bootVersion: "2.0" },
      ...{ address: 1, baudRate: 115200, checksum: null, pulseTimes: [0, 500, 0, 65535] },
    });
  }

  const MEANINGS = ["function", "data address", "data value", "failure", "acknowledge", "busy", "negative acknowledge", "parity"];
  for (const [index, meaning] of MEANINGS.entries()) {
    const failure = new Failure("MODBUS_EXCEPTION", new RegExp(`exception ${index + 1} \\(.*${meaning}`));
    plays(
      `exception ${index + 1}`,
      [exchange("01 01 00 00 00 01", `01 81 0${index + 1}`)],
      (rig) => COIL_CELLS.read(rig.unit(1), 1, 0, 1),
      failure,
    );
  }
});

describe("registers", () => {
  const int16 = registerCells({ dataType: "int16", order: "ABCD" });
  plays("int16 -10 is FFF6", ["01 06 00 00 FF F6 48 7C → 01 06 00 00 FF F6 48 7C"], (rig) => int16.write(rig.unit(1), 0, -10), true);
  plays("int16 40000 is refused", [], (rig) => int16.write(rig.unit(1), 0, 40000), new Failure("BAD_INPUT", /-32768 to 32767/));
  plays(
    "an array of one takes FC 16",
    [exchange("01 10 00 05 00 01 02 00 07", "01 10 00 05 00 01")],
    (rig) => int16.write(rig.unit(1), 5, [7]),
    true,
  );
  plays("unit 0 broadcasts", [withCrc("00 06 00 00 00 01")], (rig) => int16.write(rig.unit(0), 0, 1), undefined);

  for (const [order, data] of [
    ["ABCD", "42 BB 07 F7"],
    ["CDAB", "07 F7 42 BB"],
    ["BADC", "BB 42 F7 07"],
    ["DCBA", "F7 07 BB 42"],
  ] as const) {
    const cells = registerCells({ dataType: "float32", order });
    const written = exchange(`01 10 00 00 00 02 04 ${data}`, "01 10 00 00 00 02");
    plays(`float32 93.515556 is written ${order}`, [written], (rig) => cells.write(rig.unit(1), 0, 93.515556), true);
    const read = async (rig: Driver) => (await cells.read(rig.unit(1), 4, 0, 1)).map(Math.fround);
    plays(`float32 93.515556 is read ${order}`, [exchange("01 04 00 00 00 02", `01 04 04 ${data}`)], read, [Math.fround(93.515556)]);
  }
});
