// A whole site, while things break. The tests follow one another in one Node-RED, and each leaves the site sound.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { readExample } from "./support/examples";
import { BOX, PumpHouse, type DeviceName } from "./support/pump-house";
import { useScratch } from "./support/scratch";
import { until } from "./support/until";

const REST_MS = 5000;
const [READ_DISCRETE, READ_HOLDING, WRITE_REGISTER] = [2, 3, 6];

describe("the pump house", () => {
  const scratch = useScratch();
  let site: PumpHouse;

  before(() => (site = new PumpHouse({ userDir: scratch() })).start());
  after(() => site?.stop());
  afterEach("the pump has had its rest before each start", () => {
    const rests = site.switched.flatMap(({ on, atMs }, index) => (on && index > 0 ? atMs - site.switched[index - 1].atMs : []));
    assert.deepEqual(
      rests.filter((ms) => ms < REST_MS),
      [],
    );
  });

  const plug = (name: DeviceName, online: boolean) => site.device(name).set({ online });
  const setpoints = () => site.scada(1, READ_HOLDING, 0, 2);

  async function runs() {
    site.setLevel(20);
    await site.pumpIs(true);
  }

  /** Also for longer than its rest, after which it would start again if nothing held it. */
  async function staysOff(during: () => Promise<unknown>) {
    await site.pumpIs(false);
    const { starts } = site;
    await Promise.all([during(), sleep(REST_MS + 2000)]);
    assert.equal(site.starts, starts);
  }

  it("has 25 nodes or fewer, and no code", () => {
    const nodes = readExample("pump-house").filter(({ type }) => type !== "tab");
    assert.ok(nodes.length <= 25, `${nodes.length} nodes`);
    assert.doesNotMatch(JSON.stringify(nodes), /"function"|"jsonata"|"template"/);
  });

  it("gives every device's values to the SCADA, to MQTT and to Home Assistant", async () => {
    await site.checkAtWork();
    await until("the SCADA to see the pump run", async () => String(await site.scada(1, READ_DISCRETE, 0, 1)) === "1");
    for (const name of ["relays", "tank", "motor", "meter", "room", "drive"])
      await until(`${name} to be described`, () => site.observer.payloads(`homeassistant/device/dcon-plant-pumps-${name}/config`).at(-1));
    assert.doesNotMatch(site.red.log, /\[error\]|\[warn\] \[dcon/);
  });

  it("fills up to the SCADA's setpoint, and refuses one that would cross the other", async () => {
    assert.deepEqual(await setpoints(), [30, 60]);
    assert.equal(await site.scada(1, WRITE_REGISTER, 0, [90]), "exception 3");
    assert.equal(await site.scada(1, WRITE_REGISTER, 1, [75]), "written");
    await site.observer.sees({ [`${BOX}/scada/setpoints`]: '{"onAt":30,"offAt":75}' });
    const { length } = site.switched;
    site.setLevel(70);
    await site.scadaReads({ level: 70 });
    await sleep(2000);
    assert.equal(site.switched.length, length);
    site.setLevel(75);
    await site.pumpIs(false);
  });

  it("lets the vendor's tool reach only the drive, and MQTT switch only the light", async () => {
    const { starts } = site;
    assert.equal(await site.scada(6, WRITE_REGISTER, 0, [15]), "written");
    await site.mqttHas({ "drive/ramp": 15 });
    assert.equal(await site.scada(4, READ_HOLDING, 0, 2), "exception 10");
    assert.equal((await site.command("relays/pump", true)).code, "UNKNOWN_OUTPUT");
    assert.deepEqual(await site.command("relays/light", true), { ok: true, value: true });
    assert.deepEqual(site.device("relays").outputs, [false, true, false, false]);
    await site.command("relays/light", false);
    assert.equal(site.starts, starts);
  });

  const FAULTS: Record<string, { begin(): unknown; end(): unknown; scada: object; mqtt: Record<string, unknown> }> = {
    "the level's loop is broken": {
      begin: () => site.device("tank").set({ analog: [0] }),
      end: () => site.setLevel(20),
      scada: { level: NaN, motor: 45 },
      mqtt: { "tank/level": null, "tank/status": "online" },
    },
    "the thermocouple's module is dead": {
      begin: () => plug("motor", false),
      end: () => plug("motor", true),
      scada: { level: 20, motor: NaN },
      mqtt: { "motor/status": "offline", "tank/status": "online" },
    },
    "the drive has a fault": {
      begin: () => site.setPoints("drive", { fault: 2 }),
      end: () => site.setPoints("drive", { fault: 0 }),
      scada: { fault: 2 },
      mqtt: { "drive/fault": 2 },
    },
    // As a current, its 5 V would be a level of 6.25 %.
    "a spare that measures volts stands in for the level's module": {
      begin: () => (site.device("spareTank").set({ analog: [5] }), site.swap("tank", "spareTank")),
      end: () => [plug("spareTank", false), plug("tank", true)],
      scada: { level: NaN },
      mqtt: { "tank/status": "offline" },
    },
  };
  for (const [name, { begin, end, scada, mqtt }] of Object.entries(FAULTS)) {
    it(`stops the pump and says so while ${name}, and goes on afterwards`, async () => {
      await runs();
      await begin();
      await staysOff(() => Promise.all([site.scadaReads(scada), site.mqttHas(mqtt)])).finally(end);
      assert.doesNotMatch(site.observer.payloads(`${BOX}/tank/level`).join(), /"value":6\.25/);
      await site.checkAtWork();
    });
  }

  it("switches nothing on a spare relay module with other safe values, and leaves it unarmed", async () => {
    await runs();
    plug("relays", false);
    await site.pumpIs(false);
    assert.equal(site.device("relays").tripped, true);
    site.red.comms.clear();
    plug("spareRelays", true);
    await staysOff(async () => {
      await site.red.comms.status("pump-house-running", ({ text }) => text === "relays mismatch", 60_000);
      await site.mqttHas({ "relays/status": "offline" });
      assert.equal((await site.command("relays/light", true)).code, "MISMATCH");
      await until("the SCADA to lose the pump's state", async () => (await site.scada(1, READ_DISCRETE, 0, 1)) === "exception 4");
      // Were it armed, it would trip now, and start the pump.
      plug("spareRelays", false);
      await sleep(13_000);
    });
    assert.deepEqual([site.device("spareRelays").tripped, site.device("spareRelays").outputs], [false, [false, false, false, false]]);
    plug("relays", true);
    await site.checkAtWork();
    assert.match(site.red.log, /watchdog of .*"relays" had tripped, and is reset/);
  });

  it("keeps pumping without its broker, its meter and its sensor, and fills a broker that has lost everything", async () => {
    await runs();
    const [{ length }, held] = [site.switched, Date.now()];
    const logged = site.red.log.length;
    await site.broker.stop();
    for (const name of ["meter", "room"] as const) plug(name, false);
    await site.scadaReads({ level: 20, power: NaN, temperature: NaN });
    site.observer.heard.length = 0;
    await site.broker.restart("lost");
    await site.mqttHas({ status: "online", "meter/status": "offline", "room/status": "offline", "tank/level": 20 });
    assert.equal((await site.command("relays/light", true, held)).code, "STALE");
    assert.doesNotMatch(site.red.log.slice(logged), /Raise their intervals/);
    for (const name of ["meter", "room"] as const) plug(name, true);
    await site.checkAtWork();
    assert.equal(site.switched.length, length);
  });

  const DEPLOYS = [
    ["full"],
    ["flows", "meter"],
    ["nodes", "fill", "mqtt", "gateway"],
    ["nodes", "serve", "pump", "watchdog"],
    ["nodes", "bus", "server", "broker"],
  ] as const;
  for (const [type, ...nodes] of DEPLOYS) {
    it(`keeps the SCADA's setpoint through a deploy of ${type} ${nodes.join(", ")}`.trim(), async () => {
      // At 40 % only this setpoint starts the pump: the flow's own is 30.
      assert.equal(await site.scada(1, WRITE_REGISTER, 0, [42]), "written");
      await runs();
      await site.deploy(type, ...nodes);
      site.setLevel(80);
      await Promise.all([site.pumpIs(false), site.scadaReads({ level: 80 })]);
      site.setLevel(40);
      await site.pumpIs(true);
      assert.deepEqual(await setpoints(), [42, 75]);
      await site.mqttHas({ status: "online", "tank/level": 40, "relays/pump": true });
      assert.deepEqual(await site.command("relays/light", false), { ok: true, value: false });
      assert.deepEqual(await site.scada(6, READ_HOLDING, 0, 1), [15]);
    });
  }

  it("stops the pump when it is killed, and starts it only once the level asks for that again", async () => {
    await runs();
    await site.red.stop("SIGKILL");
    await site.mqttHas({ status: "offline" });
    await site.pumpIs(false);
    assert.equal(site.device("relays").tripped, true);
    site.setLevel(50);
    await site.observer.client.publishAsync(`${BOX}/relays/light/set`, JSON.stringify({ value: true, time: Date.now() }), { qos: 1 });
    await site.boot();
    await staysOff(() => site.mqttHas({ status: "online", "tank/level": 50, "relays/pump": false }));
    assert.deepEqual(
      [await setpoints(), site.device("relays").outputs],
      [
        [30, 60],
        [false, false, false, false],
      ],
    );
    await site.checkAtWork();
  });
});
