/**
 * Runs `work`, unless the signal is aborted first. Then it calls `cancel`, which must end whatever `work` waits for, and
 * throws the signal's reason without waiting any longer.
 */
export function abortable<T>(signal: AbortSignal, work: () => Promise<T>, cancel: () => void): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    signal.throwIfAborted();
    const onAbort = (): void => {
      reject(signal.reason);
      cancel();
    };
    const working = work();
    signal.addEventListener("abort", onAbort, { once: true });
    working.finally(() => signal.removeEventListener("abort", onAbort)).then(resolve, reject);
  });
}
