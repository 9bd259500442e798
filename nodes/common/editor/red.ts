import type { EditorRED } from "node-red";

/** A node as the editor holds it: its saved fields, and for a config node those that use it. */
export interface EditorNode extends Record<string, unknown> {
  id: string;
  type: string;
  z?: string;
  users?: EditorNode[];
}

interface MenuOptions {
  options: { label: string; onselect?(): void }[];
  width: number;
  maxHeight: number;
  disposeOnClose: boolean;
}

/** What the published typings lack, or describe for an older Node-RED. */
interface Additions {
  nodes: {
    registerType(type: string, definition: object): void;
    id(): string;
    import(nodes: object[]): unknown;
    /** Whether there is something to deploy. */
    dirty(dirty?: boolean): boolean;
    node(id: string): EditorNode | null | undefined;
    workspace(id: string): { disabled?: boolean } | undefined;
    subflow(id: string): { env?: unknown; instances: EditorNode[] } | undefined;
    eachNode(visit: (node: EditorNode) => void): void;
    filterLinks(filter: { target: { id: string } }): { source: EditorNode }[];
    eachConfig(visit: (node: EditorNode) => void): void;
    /** The flows as they were last loaded or deployed. */
    originalFlow(): EditorNode[] | undefined;
  };
  history: { push(event: object): void };
  editor: { validateNode(node: EditorNode): boolean };
  popover: { menu(options: MenuOptions): { show(options: { target: JQuery }): void } };
  settings: { context?: { stores: string[] } };
}

export const RED = (window as unknown as { RED: Additions & EditorRED }).RED;

/** The config nodes of one type that the editor holds, deployed or not. */
export function configNodes(type: string): EditorNode[] {
  const nodes: EditorNode[] = [];
  RED.nodes.eachConfig((node) => void (node.type === type && nodes.push(node)));
  return nodes;
}

/** What Node-RED takes for the id of a config node that is yet to be made. */
export const NEW_CONFIG = "_ADD_";

/** Whether the node is to run: neither it nor its flow is disabled. */
export const isEnabled = ({ d, z }: EditorNode): boolean => !d && !(z && RED.nodes.workspace(z)?.disabled);

/** As on the canvas, or in a list of config nodes. Nothing for a node that the editor does not have. */
export function labelOfNode(id: string): string | undefined {
  const node = RED.nodes.node(id);
  const { label } = (node?._def ?? {}) as { label?: unknown };
  const text: unknown = typeof label === "function" ? label.call(node) : label;
  return text ? String(text) : undefined;
}

export type Translate = (key: string, values?: Record<string, string | number>) => string;

export function translatorFor(type: string): Translate {
  return (key, values) => RED._(`node-red-contrib-dcon/${type}:${key}`, values);
}

/** The strings that all dialogs share, and the panel's under `panel.`. The result is text: never put it in as HTML. */
export const translate = translatorFor("dcon-bus");
