import assert from "node:assert/strict";
import { hashSync } from "bcryptjs";
import { MODULE_ROUTES } from "../../panel/routes";
import { launchBrowser, openEditor } from "./support/browser";
import { startGateway, type Gateway } from "../support/gateway";
import { NodeRed } from "./support/node-red";
import { Panel } from "./support/panel";

const ADMIN = { username: "admin", password: "for the test only" };
const VIEWER = { username: "viewer", password: "also for the test" };
const BUS = "dcon/buses/line";
/** Right for as many routes as one body can be, so that only the permission stands in the way. */
const BODY = { channel: 0, value: true, action: "disable", changes: { address: 9 }, from: 1, to: 1 };

const READS = [
  ...["dcon/ports", `${BUS}/modules`, `${BUS}/status`, `${BUS}/traffic`, `${BUS}/maps/any`].map((path) => ["GET", path]),
  ["GET", `${BUS}/traffic-file`],
  ["POST", "dcon/maps/import"],
];
const WRITES = [
  ["POST", `${BUS}/scan`],
  ["POST", `${BUS}/discover`],
  ["DELETE", `${BUS}/scan`],
  ...Object.keys(MODULE_ROUTES).map((name) => ["POST", `${BUS}/modules/dcon/1/${name}`]),
];

describe("the admin routes with adminAuth on", () => {
  let red: NodeRed, gateway: Gateway;

  const statuses = async (routes: string[][], authorization: string) => {
    const ask = ([method, path]: string[]) => red.request(method!, path!, method === "GET" ? undefined : BODY, { authorization });
    return new Set((await Promise.all(routes.map(ask))).map(({ status }) => status));
  };

  async function assertUntouched() {
    const { value } = (await (await red.request("GET", `${BUS}/status`)).json()) as { value: { link: string } };
    assert.deepEqual([value.link, gateway.requests], ["idle", []]);
  }

  before(async () => {
    gateway = await startGateway({ 1: "LM-7060" });
    const users = [
      { ...ADMIN, permissions: "*" },
      { ...VIEWER, permissions: "read" },
    ];
    const adminAuth = { type: "credentials", users: users.map((user) => ({ ...user, password: hashSync(user.password, 4) })) };
    const flows = [
      { id: "tab", type: "tab" },
      { id: "line", type: "dcon-bus", ...gateway.config },
    ];
    red = await NodeRed.start({ flows, settings: { adminAuth }, login: ADMIN });
  });
  after(() => Promise.all([red?.stop(), gateway?.stop()]));

  it("refuse an anonymous user everything", async () => {
    assert.deepEqual(await statuses([...READS, ...WRITES], ""), new Set([401]));
    await assertUntouched();
  });

  it("let a read-only user look, and neither send a frame nor open the port", async () => {
    const authorization = `Bearer ${await red.tokenFor(VIEWER)}`;
    assert.deepEqual(await statuses(READS, authorization), new Set([200]));
    assert.deepEqual(await statuses(WRITES, authorization), new Set([401]));
    await assertUntouched();
  });

  it("give the panel's controls to the administrator, and only its cards and traffic to a read-only user", async () => {
    const browser = await launchBrowser();
    try {
      const admin = await openEditor(browser, red.url, { login: ADMIN });
      const controls = await Panel.show(admin.page);
      await controls.scan(1, 7);
      await controls.open(1);
      await controls.unlock();
      await controls.channel("RL1").click();
      await controls.sees("RL1", true);
      assert.deepEqual(gateway.switched, ["1000"]);
      await admin.page.close();

      const viewer = await openEditor(browser, red.url, { login: VIEWER });
      const view = await Panel.show(viewer.page);
      await view.root.getByText("need write permission").waitFor();
      assert.ok(await view.card(1).getByRole("button").isDisabled());
      assert.equal(await view.root.locator(".dcon-scan-start").count(), 0);
      await (await view.unfold("dcon-traffic")).getByText("switch RL1 on").first().waitFor();
      assert.deepEqual([...admin.errors, ...viewer.errors], []);
    } finally {
      await browser.close();
    }
  });
});
