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

export type Translate = (key: string, values?: Record<string, string | number>) => string;

export function translatorFor(type: string): Translate {
  return (key, values) => RED._(`node-red-contrib-dcon/${type}:${key}`, values);
}

/** The strings that all dialogs share, and the panel's under `panel.`. The result is text: never put it in as HTML. */
export const translate = translatorFor("dcon-bus");
