// Runs the templates of our discovery messages in Jinja, as Home Assistant does, and sends what they give back to the box.
import assert from "node:assert/strict";
import { BoxRig, DRIVE, PREFIX, RELAYS } from "../mqtt/box-rig";
import { run } from "./support/child";

const JINJA = `
import datetime, json, sys
from jinja2.sandbox import ImmutableSandboxedEnvironment
jobs, seconds = json.loads(sys.argv[1]), float(sys.argv[2])
now = lambda: datetime.datetime.fromtimestamp(seconds, datetime.timezone.utc)
render = lambda template, variables: ImmutableSandboxedEnvironment().from_string(template).render(variables, now=now).strip()
print(json.dumps([render(*job) for job in jobs]))
`;

const ODD = `a "b" }} {{ 7*7 }} {% x %} \\ ü`;
const MODE = { name: "mode", start: 2, writable: true, texts: { 0: "auto", 2: ODD } };

for (const format of ["value", "json"]) {
  describe(`Home Assistant's templates for the format ${format}`, () => {
    let rig: BoxRig;
    const component = (signal: string) => {
      const [device, name] = signal.split("/");
      return Object.values<Record<string, string>>(rig.config(device).components).find((each) => each.name === name)!;
    };
    const render = async (jobs: [string, object][]): Promise<string[]> =>
      JSON.parse(await run("/usr/bin/python3", ["-c", JINJA, JSON.stringify(jobs), String(rig.wallTime / 1000)]));

    before(async () => {
      rig = new BoxRig([RELAYS, { ...DRIVE, points: [...DRIVE.points!, MODE] }]);
      await rig.start({ discovery: true, format, requireTime: true, writable: ["pump/RL1", "drive/speed", "drive/command", "drive/mode"] });
    });

    it("give each entity a state that it takes, or None", async () => {
      const cases: [signal: string, value: unknown, state: string][] = [
        ["pump/IN1", true, component("pump/IN1").payload_on],
        ["pump/IN1", false, component("pump/IN1").payload_off],
        ["pump/RL1", true, component("pump/RL1").state_on],
        ["pump/RL1", false, component("pump/RL1").state_off],
        ["drive/current", 3.2, "3.2"],
        ["drive/current", 0, "0"],
        ["drive/speed", 12.5, "12.5"],
        ["drive/speed", 0, "0"],
        ["drive/speed", 60, "None"],
        ["drive/state", 1, "running"],
        ["drive/state", 9, "9"],
        ["drive/mode", 2, ODD],
        ["drive/mode", 1, "None"],
      ];
      for (const signal of new Set(cases.map(([each]) => each))) cases.push([signal, null, "None"]);
      const states = await render(
        cases.map(([signal, value]) => [component(signal).value_template, { value_json: format === "json" ? { value } : value }]),
      );
      assert.deepEqual(
        states,
        cases.map(([, , state]) => state),
      );
    });

    it("give commands that the box obeys", async () => {
      const cases: [signal: string, given: unknown, written: unknown][] = [
        ["pump/RL1", component("pump/RL1").payload_on, true],
        ["pump/RL1", component("pump/RL1").payload_off, false],
        ["drive/speed", 12.5, 12.5],
        ["drive/command", "stop", 5],
        ["drive/mode", ODD, 2],
      ];
      const payloads = await render(cases.map(([signal, value]) => [component(signal).command_template, { value }]));
      for (const [index, [signal, , value]] of cases.entries()) {
        assert.equal(component(signal).command_topic, `${PREFIX}/${signal}/set`);
        assert.deepEqual(await rig.command(signal, payloads[index]), { ok: true, value });
      }
    });
  });
}
