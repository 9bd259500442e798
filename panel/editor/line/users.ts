import type { UserGroup } from "../../../src/bus";
import { box, say, setText, span } from "../ui";
import { percent, UserRow } from "./user-row";

/** A row passes another only if it wants this many times as much, or like nodes would change places all the time. */
const OVERTAKES_AT = 1.1;

/** Who uses an overloaded line, those that ask for most first. */
export class UsersView {
  private readonly total = span("");
  private readonly list = box("dcon-user-list");
  private readonly head = box("dcon-user dcon-user-head").append(this.total, span("", say("users.asks")), span("", say("users.gets")));
  readonly element = box("dcon-users").append(this.list.append(this.head)).hide();
  private rows = new Map<string, UserRow>();
  private order: UserRow[] = [];

  show(groups: readonly UserGroup[]): void {
    this.element.toggle(groups.length > 0);
    setText(this.total, say("users.total", { percent: percent(groups.reduce((sum, { wanted }) => sum + wanted, 0)) }));
    this.rows = new Map(groups.map(({ key }) => [key, this.rows.get(key) ?? new UserRow()]));
    for (const group of groups) this.rows.get(group.key)?.show(group);
    this.arrange(new Set(this.rows.values()));
  }

  private arrange(rows: ReadonlySet<UserRow>): void {
    for (const row of this.order) if (!rows.has(row)) row.element.remove();
    // Nothing moves away from under the pointer.
    const held = this.list.is(":hover");
    const order: UserRow[] = [];
    for (const row of new Set([...this.order.filter((each) => rows.has(each)), ...rows])) {
      const passed = held ? -1 : order.findIndex((other) => row.wanted > OVERTAKES_AT * other.wanted);
      order.splice(passed < 0 ? order.length : passed, 0, row);
    }
    if (order.some((row, index) => row !== this.order[index])) this.list.append(order.map(({ element }) => element));
    this.order = order;
  }
}
