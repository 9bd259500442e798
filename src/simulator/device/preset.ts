/** The settings that a simulated module is built with, in place of its factory's. They have been checked against its model. */
export interface Preset {
  readonly name?: string;
  readonly type?: string;
  readonly format?: "engineering" | "percent" | "hex";
  readonly filter?: 50 | 60;
  readonly counterEdge?: "falling" | "rising";
  readonly channelTypes?: readonly string[];
  readonly enabledChannels?: readonly boolean[];
  readonly commWatchdog?: number;
  readonly ledControl?: "module" | "host";
  readonly remoteMode?: "normal" | "remote-all" | "remote-single" | "report";
  readonly repeats?: number;
  readonly remoteTarget?: number;
  readonly repeatInterval?: number;
  readonly pulseTimes?: readonly number[];
  readonly safe?: readonly (boolean | number)[];
  readonly powerOn?: readonly (boolean | number)[];
}
