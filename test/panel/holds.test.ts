import assert from "node:assert/strict";
import { t } from "../../src/text";
import { useHost } from "./host";

describe("admin routes with much to do", () => {
  const start = useHost();

  for (const path of ["traffic", "traffic-file"]) {
    it(`${path} lets the event loop turn while it puts 500 frames into words`, async () => {
      const host = await start({});
      let turn = 0;
      const count = (): void => void (turn++, (next = setImmediate(count)));
      let next = setImmediate(count);
      const framesByTurn = new Map<number, number>();
      for (let frame = 0; frame < 500; frame++) {
        const meaning = () => (framesByTurn.set(turn, (framesByTurn.get(turn) ?? 0) + 1), t`frame ${frame}`);
        host.network.bus.traffic.add(frame, "sent", Buffer.from([frame]), meaning);
      }
      const answer = JSON.stringify(await host.get(path).finally(() => clearImmediate(next)));
      assert.deepEqual(
        answer.match(/frame \d+/g),
        Array.from({ length: 500 }, (_, frame) => `frame ${frame}`),
      );
      assert.ok(Math.max(...framesByTurn.values()) <= 50);
    });
  }

  it("refuses a body of more than 1 MB before looking into it", async () => {
    const host = await start({ 1: "I-7060" });
    const body = { parts: Array.from({ length: 200 }, () => Array(4096).fill(0)) };
    await host.refuses("modules/dcon/1/live", body, "BAD_INPUT", /request is larger than 1 MB/);
    assert.deepEqual(host.sent(), []);
  });
});
