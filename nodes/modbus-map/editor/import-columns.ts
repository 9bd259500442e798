import { ROLES, type ListColumn, type Outline, type Role } from "../../../src/maps/import/contract";
import { say } from "./saved-map";

/** Shows each column of the list with some of its cells, and lets the user change its role. */
export class ColumnRoles {
  private readonly strip = $("<div>");
  readonly element = $('<div class="dcon-roles">')
    .append($('<div class="dcon-caption">').text(say("import.roles.intro")), this.strip)
    .hide();
  /** Only what the user has chosen, by the column's number. */
  private readonly chosen = new Map<number, Role>();

  /** `onChange` is told whether another column now holds the scales. */
  constructor(private readonly onChange: (movesScales: boolean) => void) {}

  get answer(): Record<string, Role> {
    return Object.fromEntries(this.chosen);
  }

  show({ columns = [], samples = [] }: Outline): void {
    const focused = this.strip.find("select:focus").attr("data-column-number");
    const { scrollLeft = 0 } = this.strip[0] ?? {};
    this.strip.empty().append(columns.map((column, index) => this.cardOf(column, samples[index] ?? [], columns[index - 1])));
    this.element.toggle(columns.length > 0);
    this.strip.scrollLeft(scrollLeft);
    this.strip.find(`select[data-column-number="${focused}"]`)[0]?.focus({ preventScroll: true });
  }

  reset(): void {
    this.chosen.clear();
    this.show({});
  }

  private cardOf(column: ListColumn, samples: readonly string[], before: ListColumn | undefined): JQuery {
    const { number, heading, role } = column;
    const title = heading || say("import.roles.column", { number });
    // A column that is merely not used may still have its rows questioned. One that the user says to ignore has not.
    const isUnused = role === "ignore" && !this.chosen.has(number);
    const select = $("<select>")
      .attr({ "data-column-number": number, "aria-label": title })
      .append(new Option(say(isUnused ? "import.roles.unused" : "import.roles.detect"), ""))
      .append(ROLES.map((each) => new Option(say(`import.role.${each}`), each)))
      .val(isUnused ? "" : (this.chosen.get(number) ?? role))
      // Later parts of a list may have other headings in the same place. The user's roles are for the first.
      .prop("disabled", before?.number === number)
      .on("change", () =>
        this.choose(
          column,
          ROLES.find((each) => each === select.val()),
        ),
      );
    // The samples come from any rows, so they must not line up as a table's would.
    const lines = [$("<b>").text(title), $('<div class="dcon-samples">').append(samples.map((sample) => $("<span>").text(sample)))];
    return $("<div>")
      .toggleClass("dcon-unused", role === "ignore")
      .attr("title", [title, ...samples].join("\n"))
      .append(select, lines);
  }

  /** A role moves from the column that had it. */
  private choose({ number, role: before }: ListColumn, role: Role | undefined): void {
    for (const [other, its] of this.chosen) if (other === number || (its === role && role !== "ignore")) this.chosen.delete(other);
    if (role) this.chosen.set(number, role);
    this.onChange(before === "scale" || role === "scale" || role === undefined);
  }
}
