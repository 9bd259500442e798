import { RED } from "../../../nodes/common/editor";
import type { LineUser, UserGroup } from "../../../src/bus";
import { box, say, setText, span } from "../ui";
import { labelOf, placeOf } from "./user-node";

export const percent = (share: number): string => (share > 0 && share < 0.005 ? "<1 %" : `${Math.round(share * 100)} %`);

function paceOf({ id, type, interval }: LineUser): string {
  if (id === null) return "";
  if (interval === null) return say("users.onMessages");
  return type === "dcon-watchdog" ? say("users.everyFixed", { interval }) : say("users.every", { interval });
}

function nameOf(user: LineUser, label: string, place: string | undefined): JQuery {
  if (place === undefined) return span("dcon-user-name", label).attr("title", label);
  return $('<button type="button" class="dcon-user-name">')
    .text(label)
    .attr({ title: label, "data-node": user.id })
    .on("click", () => RED.view.reveal(place));
}

/** One user of the line, or the nodes that share their reads. */
export class UserRow {
  wanted = 0;
  private readonly names = box("dcon-user-names");
  private readonly pace = box("dcon-user-pace");
  private readonly asks = span("dcon-user-asks");
  private readonly gets = span("dcon-user-gets");
  readonly element = box("dcon-user").append(box("").append(this.names, this.pace), this.asks, this.gets);
  private named = "";

  show({ users, share, wanted }: UserGroup): void {
    this.wanted = wanted;
    const pace = paceOf(users[0]);
    setText(this.pace, users.length > 1 ? say("users.shared", { pace, nodes: users.length }) : pace);
    setText(this.asks, percent(wanted));
    setText(this.gets, percent(share));
    const names = users.map((user) => [user, labelOf(user), placeOf(user)] as const);
    names.sort(([a, aLabel], [b, bLabel]) => aLabel.localeCompare(bLabel) || String(a.id).localeCompare(String(b.id)));
    // A button that is replaced between the press and the release gets no click.
    const named = JSON.stringify(names.map(([, ...rest]) => rest));
    if (named !== this.named) this.names.empty().append(names.map((name) => nameOf(...name)));
    this.named = named;
  }
}
