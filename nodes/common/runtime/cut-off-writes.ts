import { t, type Text } from "../../../src/text";

const MOST_TOLD = 10;

/** The writes that a stop has ended. They go to the log, since the Catch nodes that would get their errors may be stopping too. */
export class CutOffWrites {
  private readonly byMessage = new Map<string, { readonly why: Text; count: number }>();

  add(why: Text): void {
    const alike = this.byMessage.get(why.render());
    if (alike) alike.count++;
    else this.byMessage.set(why.render(), { why, count: 1 });
  }

  /** The write that was under way fails last, and is the one that may be half done, so the log names the last ones. */
  get lines(): Text[] {
    const all = [...this.byMessage.values()];
    const untold = all.slice(0, -MOST_TOLD).reduce((sum, { count }) => sum + count, 0);
    const told = all.slice(-MOST_TOLD).map(({ why, count }) => t`A deploy or a stop cut off ${count} write(s): ${why}`);
    return untold > 0 ? [...told, t`${untold} more write(s) were cut off`] : told;
  }
}
