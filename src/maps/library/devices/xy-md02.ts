// Left out: the corrections at 259 and 260, whose type and scale have one source.
import type { LibraryDevice } from "../device";

export const XY_MD02: LibraryDevice = {
  id: "xy-md02",
  title: "XY-MD02",
  kind: "temperature and humidity sensor",
  note: "A board sold as a plain MD02 may differ in parity and scale",
  line: { baudRate: 9600, parity: "none", stopBits: 1, unit: 1 },
  order: "ABCD",
  sources: {
    md02py: "DanielBorgesOliveira/XY-MD02",
    ffich: "ffich/XY-MD02-Control-Panel@0ac9c48 NodeRedFlow/XY_MD02_ControlPanel.json",
    wb: "wirenboard/wb-mqtt-serial@7f7a2d43 templates/config-xy-md0x-deprecated.json",
    seller: "the protocol notes in the aliexpress.io listing of the XY-MD02",
  },
  points: [
    ["temperature", "input", 1, "int16", 0.1, "°C", "wb md02py seller"],
    ["humidity", "input", 2, "uint16", 0.1, "%", "wb md02py seller"],
    ["unit_address", "holding", 257, "uint16", 1, "", "md02py ffich"],
    ["baud_setting", "holding", 258, "uint16", 1, "", "md02py ffich"],
  ],
};
