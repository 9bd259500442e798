import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";
import { noImportCircle } from "./scripts/lint/no-import-circle.mjs";

/** Top to bottom: a layer imports only those before it. */
const LAYERS = [
  "protocol",
  "catalog",
  "maps",
  "transport",
  "bus",
  "dialects",
  "modules",
  "features",
  "network",
  "server",
  "simulator",
  "mqtt",
];

const NO_NODE_RED = { regex: "(^|/)(nodes|panel)/|node-red", message: "The driver knows nothing of Node-RED." };
const NO_SERIALPORT = { regex: "serialport", message: "Only src/transport/serial*.ts imports serialport." };
const NO_IO = { regex: "^node:|/clock$", message: "This layer is pure: no clock, no I/O." };
const NO_FRAMES = {
  regex: "/protocol/(dcon|modbus)(-request)?$",
  message: "Only a dialect builds a command or parses a reply: add one to src/dialects.",
};
const OWN_CODEC = {
  regex: "/(protocol/(dcon|modbus)|(bus|dialects|modules|features|server)/|bus$)",
  message: "The simulator has its own parser and formatter, so that it cannot mirror a mistake in the driver.",
};

/** In `src/`, and from outside it, where `../bus/` may also be the bus node's folder. */
const BUS_FACE = { regex: "/bus/", message: "Import the bus through src/bus/index.ts." };
const SRC_BUS_FACE = { ...BUS_FACE, regex: "/src/bus/" };
/** Bottom to top: a folder of the bus imports only those before it, and never the face. */
const BUS_FOLDERS = ["line", "stations", "recovery", "metrics", "scheduling"];
const busFoldersAfter = (index) => ({
  regex: `^\\.\\.(/(${[...BUS_FOLDERS.slice(index + 1), "bus", "index", "handover"].join("|")})(/|$)|/?$)`,
  message: "A folder of the bus imports only the folders below it: see docs/developers/architecture.md.",
});

const layersFrom = (index) => ({
  regex: `^\\.{1,2}/(\\.\\./)*(${LAYERS.slice(index).join("|")})(/|$)`,
  message: "A layer imports only the layers above it: see docs/developers/architecture.md.",
});
const forbid = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

export default tseslint.config(
  { ignores: ["dist", ".demo", ".scratch"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ["src/**/*.ts", "nodes/**/*.ts", "panel/**/*.ts"],
    languageOptions: { parserOptions: { project: ["tsconfig.json", "tsconfig.editor.json"] } },
    plugins: { local: { rules: { "no-import-circle": noImportCircle } } },
    rules: {
      "local/no-import-circle": "error",
      eqeqeq: "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // A rejection that nobody handles ends Node-RED.
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
    },
  },
  {
    files: ["test/**", "bench/**"],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
    rules: { "@typescript-eslint/no-non-null-assertion": "off" },
  },
  forbid(["src/*.ts"], layersFrom(0), NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/network.ts"], layersFrom(9), BUS_FACE, NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/protocol/**"], layersFrom(1), NO_NODE_RED, NO_SERIALPORT, NO_IO),
  forbid(["src/maps/**"], layersFrom(3), NO_NODE_RED, NO_SERIALPORT, NO_IO),
  forbid(["src/catalog/**"], layersFrom(2), NO_NODE_RED, NO_SERIALPORT, NO_IO),
  forbid(["src/transport/**"], layersFrom(4), NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/transport/serial*.ts"], layersFrom(4), NO_NODE_RED),
  forbid(["src/bus/**"], layersFrom(5), NO_NODE_RED, NO_SERIALPORT),
  ...BUS_FOLDERS.map((name, index) => forbid([`src/bus/${name}/**`], layersFrom(5), busFoldersAfter(index), NO_NODE_RED, NO_SERIALPORT)),
  forbid(["src/dialects/**"], layersFrom(6), BUS_FACE, NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/modules/**"], layersFrom(7), BUS_FACE, NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/features/**"], layersFrom(8), BUS_FACE, NO_NODE_RED, NO_SERIALPORT, NO_FRAMES),
  forbid(["src/server/**"], layersFrom(10), BUS_FACE, NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/simulator/**"], OWN_CODEC, NO_NODE_RED, NO_SERIALPORT),
  forbid(["src/mqtt/**"], layersFrom(8), BUS_FACE, NO_NODE_RED, NO_SERIALPORT, NO_FRAMES),
  forbid(["nodes/**", "panel/**"], SRC_BUS_FACE, NO_FRAMES, NO_SERIALPORT),
);
