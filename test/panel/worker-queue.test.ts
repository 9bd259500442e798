import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Worker } from "node:worker_threads";
import { WorkerQueue, type WorkerLimits } from "../../panel/worker-queue";

const SCRIPT = join(__dirname, "troubled-worker.mjs");
const NEVER = new AbortController().signal;
const queueWith = (limits: Partial<WorkerLimits> = {}, script = SCRIPT) =>
  new WorkerQueue<string>(script, { jobs: 2, heapMb: 32, seconds: 60, ...limits });

describe("the importer's worker threads", () => {
  // The threads keep no process alive, so something else must.
  let alive: NodeJS.Timeout;
  before(() => (alive = setInterval(() => undefined, 1000)));
  after(() => clearInterval(alive));

  it("run one at a time, and a job beyond the limit is refused", async () => {
    const events: string[] = [];
    const watch = (worker: Worker) => (events.push("start"), worker.once("exit", () => events.push("end")));
    process.on("worker", watch);
    const queue = queueWith();
    const accepted = [queue.run("a", NEVER), queue.run("b", NEVER)];
    await assert.rejects(queue.run("c", NEVER), { code: "QUEUE_FULL" });
    assert.deepEqual(await Promise.all(accepted), ["did a", "did b"]);
    process.off("worker", watch);
    assert.deepEqual(events, ["start", "end", "start", "end"]);
  });

  const FAILURES: [job: string, code: string, message: RegExp][] = [
    ["throw", "UNSUPPORTED", /importer failed: broken/],
    ["exit", "UNSUPPORTED", /importer failed: exit code 3/],
    ["hoard", "BAD_INPUT", /more than 32 MB of memory/],
  ];
  for (const [job, code, message] of FAILURES) {
    it(`name the failure "${job}", and take the next job`, async () => {
      const queue = queueWith({ jobs: 1 });
      await assert.rejects(queue.run(job, NEVER), { code, message });
      assert.equal(await queue.run("a", NEVER), "did a");
    });
  }

  it("are ended when their time is up", () =>
    assert.rejects(queueWith({ seconds: 0.05 }).run("spin", NEVER), { code: "EXPIRED", message: /more than 0.05 s/ }));

  it("advise a restart if their script has gone", () =>
    assert.rejects(queueWith({}, join(__dirname, "gone.js")).run("a", NEVER), { message: /restart Node-RED/ }));

  it("are ended, or never started, for a client that has gone", async () => {
    const [queue, client] = [queueWith(), new AbortController()];
    const jobs = ["spin", "spin"].map((job) => assert.rejects(queue.run(job, client.signal), { code: "CLOSED" }));
    await once(process, "worker");
    client.abort();
    await Promise.all(jobs);
    assert.equal(await queue.run("a", NEVER), "did a");
  });

  it("do not keep a process from ending", async () => {
    const program = `
      const { WorkerQueue } = require(${JSON.stringify(require.resolve("../../panel/worker-queue"))});
      process.on("worker", () => console.log("started"));
      new WorkerQueue(${JSON.stringify(SCRIPT)}, { jobs: 1, heapMb: 32, seconds: 600 }).run("spin", new AbortController().signal);`;
    // esbuild would start a thread of its own for any file that tsx has not compiled before.
    const env = { ...process.env, ESBUILD_WORKER_THREADS: "0" };
    const { stdout } = await promisify(execFile)(process.execPath, ["-r", "tsx/cjs", "-e", program], { env, timeout: 50_000 });
    assert.equal(stdout.trim(), "started");
  });
});
