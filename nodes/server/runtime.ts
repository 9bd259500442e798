import type { NodeAPI } from "node-red";
import { systemClock } from "../../src/clock";
import { DconError, textOf } from "../../src/errors";
import { Server } from "../../src/server/server";
import { t, type Translations } from "../../src/text";
import { onClose, settingsOf, type Config } from "../common/runtime/host";
import { hostTranslations } from "../common/runtime/language";
import type { ServerNode } from "../common/runtime/server-node";
import { portFor } from "./port";

/** Logs each outage of the port once, and its end. */
function logChanges(node: ServerNode, server: Server, translations: Translations): void {
  let outage: string | undefined;
  server.on("changed", () => {
    const { state } = server;
    const cause = state.kind === "down" ? state.error.text.render(translations) : undefined;
    if (cause !== undefined && cause !== outage) node.warn(cause);
    if (state.kind === "up" && outage !== undefined) node.log(t`The port is open again`.render(translations));
    outage = cause;
  });
  server.on("warning", (text) => node.warn(text.render(translations)));
  server.on("mistake", (error) => node.error(error));
}

export = function (RED: NodeAPI): void {
  RED.nodes.registerType("dcon-server", function (this: ServerNode, config: Config) {
    RED.nodes.createNode(this, config);
    const [name, translations] = [this.name || this.id, hostTranslations(RED)];
    try {
      const server = new Server(portFor(settingsOf(RED, this, config), name), systemClock);
      logChanges(this, server, translations);
      onClose(this, () => server.close());
      this.state = { kind: "ready", server };
    } catch (cause) {
      const error = new DconError("BAD_CONFIG", t`The server "${name}" has a wrong setting: ${textOf(cause)}`);
      this.state = { kind: "broken", error };
      this.warn(error.text.render(translations));
    }
  });
};
