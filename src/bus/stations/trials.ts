// A Modbus unit that ignores all addresses but its own answers no probe, so only a flow's own read can find it again. One such
// read is let through with each probe. They take turns, or a node with a wrong address could use up every chance:
//
//   probe 1    read 257 is let through, and ignored; read 256 fails at once
//   probe 2    read 257 has had its turn; read 256 is let through, and answered

const MOST_REMEMBERED = 256;

/** Whose turn it is to try one offline unit. */
export class Trials {
  private isAllowed = false;
  private readonly tried = new Set<string>();
  private readonly passedOver = new Set<string>();

  allowOne(): void {
    this.isAllowed = true;
  }

  admits(key: string): boolean {
    if (!this.isAllowed) return false;
    // If a read comes round again and no other has asked meanwhile, all have had their turn.
    if (this.passedOver.has(key) || this.tried.size >= MOST_REMEMBERED) this.tried.clear();
    if (this.tried.has(key)) {
      this.passedOver.add(key);
      return false;
    }
    this.tried.add(key);
    this.passedOver.clear();
    this.isAllowed = false;
    return true;
  }
}
