// The keys and rules are those of Home Assistant's components/mqtt. Its templates are run by Jinja in test/e2e/home-assistant.e2e.ts.
import assert from "node:assert/strict";
import fc from "fast-check";
import { configTopic } from "../../src/mqtt/home-assistant";
import { Topics } from "../../src/mqtt/topics";
import { BoxRig, DRIVE, PREFIX, RELAYS } from "./box-rig";

type Component = Record<string, unknown>;
const componentsOf = (config: { components: object }): Record<string, Component> =>
  Object.fromEntries(Object.values(config.components).map((each) => [each.name, each]));
const pick = (component: Component, ...keys: string[]) => keys.map((key) => component[key]);

describe("discovery for Home Assistant", () => {
  it("is off by default", async () => {
    const rig = await new BoxRig([RELAYS]).start();
    await rig.hear("homeassistant/status", "online");
    assert.ok([...rig.retained.keys(), ...rig.subscriptions.map(({ topic }) => topic)].every((topic) => topic.startsWith(PREFIX)));
  });

  it("describes a device that is available only while it, its box and the uplink are", async () => {
    const rig = await new BoxRig([RELAYS]).start({ discovery: true, bridged: true });
    const { components, ...rest } = rig.config("pump");
    assert.equal(Object.keys(components).length, 8);
    assert.deepEqual(rest, {
      device: { identifiers: ["dcon-plant-box1-pump"], name: "box1 pump", model: "LM-7060" },
      origin: { name: "node-red-contrib-dcon" },
      availability: [
        { topic: "plant/box1/uplink", payload_available: "1", payload_not_available: "0" },
        { topic: "plant/box1/status" },
        { topic: "plant/box1/pump/status" },
      ],
      availability_mode: "all",
    });
  });

  it("gives a command topic only to what is writable", async () => {
    const rig = new BoxRig([RELAYS, DRIVE, { name: "valve", address: 2, model: "I-7021" }]);
    await rig.start({
      discovery: true,
      writable: ["pump/RL1", "drive/speed", "drive/command", "valve/AO0"],
      labels: { "pump/RL1": "well" },
    });
    const all = { ...componentsOf(rig.config("pump")), ...componentsOf(rig.config("drive")), ...componentsOf(rig.config("valve")) };
    assert.deepEqual(
      Object.values(all).flatMap(({ platform, command_topic }) => (command_topic ? `${platform} ${command_topic}` : [])),
      [
        "switch plant/box1/pump/well/set",
        "select plant/box1/drive/command/set",
        "number plant/box1/drive/speed/set",
        "number plant/box1/valve/AO0/set",
      ],
    );
    assert.deepEqual(pick(all.well, "unique_id", "state_topic"), ["dcon-plant-box1-pump--RL1", "plant/box1/pump/well"]);
    assert.deepEqual(pick(all.speed, "min", "max", "step", "unit_of_measurement"), [0, 50, 0.01, "Hz"]);
    assert.deepEqual(pick(all.AO0, "min", "max", "unit_of_measurement"), [0, 10, "V"]);
    assert.deepEqual([all.RL2.platform, all.state.platform, all.command.options], ["binary_sensor", "sensor", ["run", "stop"]]);
  });

  it("classes a sensor by its unit, and a total that may fall as one", async () => {
    const expected = {
      volts: ["V", "voltage", "measurement"],
      level: ["%", undefined, "measurement"],
      energy_import: ["kWh", "energy", "total_increasing"],
      consumption: ["kWh", "energy", "total_increasing"],
      NetEnergy: ["kWh", "energy", "total"],
      energy_total: ["kWh", "energy", "total"],
      reactive_energy_export: ["kvarh", undefined, "total_increasing"],
      code: [undefined, undefined, undefined],
    };
    const points = Object.entries(expected).map(([name, [unit]], start) => ({ name, unit, start }));
    const rig = await new BoxRig([{ name: "meter", address: 1, points }]).start({ discovery: true });
    const found = Object.entries(componentsOf(rig.config("meter")));
    assert.deepEqual(
      Object.fromEntries(found.map(([name, each]) => [name, pick(each, "unit_of_measurement", "device_class", "state_class")])),
      expected,
    );
  });

  it("publishes everything again when Home Assistant starts", async () => {
    const rig = await new BoxRig([RELAYS]).start({ discovery: true, discoveryPrefix: "ha" });
    const before = new Map(rig.retained);
    rig.retained.clear();
    await rig.hear("ha/status", "offline");
    assert.equal(rig.retained.size, 0);
    await rig.hear("ha/status", Buffer.from("online"));
    assert.deepEqual(rig.retained, before);
  });

  it("removes the switch of an output that is no longer writable", async () => {
    const rig = await new BoxRig([RELAYS]).start({ discovery: true, writable: ["pump/RL1"] });
    await rig.restart([RELAYS], { discovery: true });
    const configs = rig.take().flatMap((line) => (line.startsWith("homeassistant/") ? JSON.parse(line.slice(line.indexOf(" "))) : []));
    assert.deepEqual(configs[0].components["switch-RL1"], { platform: "switch" });
    assert.deepEqual(
      Object.keys(rig.config("pump").components).filter((id) => id.endsWith("RL1")),
      ["binary_sensor-RL1"],
    );
  });

  it("removes the device when it is turned off", async () => {
    const rig = await new BoxRig([RELAYS]).start({ discovery: true });
    await rig.restart([RELAYS]);
    assert.deepEqual([rig.config("pump"), rig.value("pump/RL1")], [undefined, "false"]);
  });

  it("removes a silent device too", async () => {
    const rig = await new BoxRig([RELAYS]).start({ discovery: true });
    rig.sim(0).set({ online: false });
    await rig.restart([RELAYS]);
    assert.equal(rig.config("pump"), undefined);
  });

  it("gives no two boxes or devices one id", () => {
    const level = fc.string({ unit: fc.constantFrom("a", "A", "-", "_", " ", "2", "d", "é", "温", "😀"), minLength: 1, maxLength: 4 });
    const owners = new Map<string, string>();
    const check = (prefix: string[], device: string) => {
      const [topic, owner] = [configTopic("homeassistant", new Topics(prefix.join("/")), device), [...prefix, device].join("/")];
      assert.match(topic, /^homeassistant\/device\/[a-zA-Z0-9_-]+\/config$/);
      assert.equal(owners.get(topic) ?? owner, owner);
      owners.set(topic, owner);
    };
    for (const prefix of ["a-b/c", "a/b-c", "a/b/c", "a_b/c", "a b/c", "a_2d_b/c"]) check(prefix.split("/"), "d");
    fc.assert(fc.property(fc.array(level, { minLength: 1, maxLength: 2 }), level, check), { seed: 26, numRuns: 2000 });
  });
});
