// Commands wait for the line in the same queue as the flows' own writes, in the order in which all of them came. A publisher that is
// stuck in a loop must not fill that queue, or a flow's switch-off would wait for seconds, or be refused. So only a few may be open.
import { DconError } from "../errors";
import { quote, t } from "../text";

const MOST_FOR_A_SIGNAL = 16;
/** Enough to set each output of a large board at once. */
const MOST_FOR_A_DEVICE = 64;

/** One device's commands that have not been answered yet. */
export class OpenCommands {
  private readonly labels: string[] = [];

  async run<T>(label: string, write: () => Promise<T>): Promise<T> {
    const { labels } = this;
    if (labels.length >= MOST_FOR_A_DEVICE || labels.filter((each) => each === label).length >= MOST_FOR_A_SIGNAL)
      throw new DconError("QUEUE_FULL", t`Commands come faster than the line carries them, so this one for ${quote(label)} was not sent`);
    labels.push(label);
    try {
      return await write();
    } finally {
      labels.splice(labels.indexOf(label), 1);
    }
  }
}
