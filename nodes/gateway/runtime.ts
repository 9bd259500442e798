import { atMost } from "../../src/clock";
import { Gateway } from "../../src/server/gateway/gateway";
import { t } from "../../src/text";
import { defineNode } from "../common/runtime/define-node";
import { findServer, serverNode } from "../common/runtime/server-node";
import { Serving } from "../common/runtime/serving";
import { SHORT } from "../common/runtime/status";
import { Reports } from "./reports";
import { readRows } from "./rows";

/** How long a stopping gateway waits for the offs that clients have asked for, since its bus may close next. */
const LAST_OFFS_MS = 700;

export = defineNode("dcon-gateway", {
  selfStarting: () => true,
  setup(context) {
    const { RED, settings, network, status, owner, onStart, onStop } = context;
    const { bus, modules } = network;
    const serverId = settings.text("server");
    const ownServer = serverNode(RED, serverId);
    context.restartIf(() => serverNode(RED, serverId) !== ownServer);
    const server = findServer(RED, serverId);
    const { offers, errors } = readRows(context);
    const [firstError] = errors;
    if (firstError && offers.length === 0) throw firstError;

    onStart(() => {
      const badRows = firstError && { code: firstError.code, summary: t`${SHORT.BAD_CONFIG}: ${errors.length} of the rows` };
      const serving: Serving = new Serving(server, {
        show() {
          for (const error of errors.splice(0)) context.raise(error);
          status.value(serving.isConnecting ? t`connecting` : serving.summary, serving.isConnecting);
          status.blockedBy(serving.fault ?? badRows);
        },
        raise: context.raise,
      });
      const gateway = new Gateway(modules, owner, new Reports(context, serving));
      // The status forgets its text while the bus's link is down.
      bus.on("link", serving.showSoon);
      onStop(() => {
        bus.off("link", serving.showSoon);
        serving.stop();
        return atMost(bus.clock, LAST_OFFS_MS, gateway.settled());
      });
      for (const offered of offers) {
        serving.offer(offered.unit, gateway.unitFor(offered));
        onStop(bus.watch(offered.module.station));
      }
    });
    return undefined;
  },
});
