interface Stoppable {
  stop(): Promise<unknown>;
}

/**
 * Call inside `describe`. The function it gives stops what it made before, and then makes the next. The last is stopped after the
 * test, even if its start has failed.
 */
export function useOneAtATime() {
  let running: Stoppable | undefined;
  const stop = async () => {
    const last = running;
    running = undefined;
    await last?.stop();
  };
  afterEach(stop);
  return async <T extends Stoppable>(make: () => T): Promise<T> => {
    await stop();
    return (running = make());
  };
}
