/** Light enough for Node-RED's dark labels, which both themes have. Only `write` is warm. */
export const COLOURS = { digital: "#a6d4c0", analog: "#a9cce8", modbus: "#cbbfea", safety: "#c3cb7a", tool: "#c0c0c6", write: "#f5a962" };

export type Colour = keyof typeof COLOURS;

/** Node-RED has one colour for a type, but lets each node give its label a class. This one colours the node around the label. */
export const colourClass = (colour: Colour): string => `dcon-colour-${colour}`;

const rules = (Object.keys(COLOURS) as Colour[]).map(
  (colour) => `.red-ui-flow-node-group:has(> .${colourClass(colour)}) > .red-ui-flow-node { fill: ${COLOURS[colour]}; }`,
);
$("<style>").text(rules.join("\n")).appendTo("head");
