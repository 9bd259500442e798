import { ChildOwner, type Owner } from "../../src/bus";
import { DconError, hasCode } from "../../src/errors";
import { scan, type ScanProgress } from "../../src/features/scan";
import { t } from "../../src/text";
import { defineNode } from "../common/runtime/define-node";
import type { Result } from "../common/runtime/result";
import { scanOptions } from "./options";

function resultOf({ found, garbled }: ScanProgress, cancelled: boolean): Result {
  return {
    outputs: [{ payload: [...found], dcon: { address: null, model: null, cancelled, garbled: [...garbled] } }],
    summary: cancelled ? t`cancelled, ${found.length} found` : t`${found.length} found`,
    warning: cancelled,
  };
}

export = defineNode("dcon-scan", {
  setup({ settings, network, owner, status }) {
    const options = scanOptions(settings, network.bus.settings.medium);
    let running: Owner | undefined;

    return async (msg) => {
      if (msg.reset !== undefined && msg.reset !== false) {
        if (running) running.closed = true;
        return { outputs: [], summary: t`cancelled` };
      }
      if (running) throw new DconError("BAD_INPUT", t`A scan is already running. Wait for it, or cancel it with msg.reset`);
      const scanner = (running = new ChildOwner(owner));
      let latest: ScanProgress = { done: 0, total: 0, found: [], garbled: [] };
      const show = (progress: ScanProgress): void => {
        latest = progress;
        status.value(t`scanning ${progress.done}/${progress.total}, ${progress.found.length} found`);
      };
      try {
        return resultOf(await scan(network, scanner, options, show), false);
      } catch (error) {
        if (scanner.dismissed && hasCode(error, "CLOSED")) return resultOf(latest, true);
        throw error;
      } finally {
        running = undefined;
      }
    };
  },
});
