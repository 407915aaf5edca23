import { Timer } from "./timer.ts";

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => new Timer(resolve, ms));
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Returns a function that queues work. Each piece starts once the one before has ended, even if that failed. */
export function oneAtATime(): <T>(work: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    // The caller gets the failure through `result`. The queue only has to know that the work has ended.
    last = result.catch(() => {});
    return result;
  };
}
