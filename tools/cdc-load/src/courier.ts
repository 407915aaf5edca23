import { randomId } from "@cdc/job";
import { type Retry, Unreachable } from "@cdc/retry";
import type { Delivery, Load, Part, Sink } from "./sink.ts";

export type Settled = Exclude<Delivery, { status: "unsure" }>;

/** Ids start with the time, so that names made from them sort by age. */
export function newJobId(): string {
  return `${Date.now().toString(16).padStart(12, "0")}${randomId().slice(-12)}`;
}

/** Brings loads to a sink. */
export class Courier {
  readonly sink: Sink;
  readonly #retry: Retry;

  constructor(sink: Sink, retry: Retry) {
    this.sink = sink;
    this.#retry = retry;
  }

  witness(parts: readonly Part[], lastLoad?: string): Promise<string | undefined> {
    return this.#retry.call(async () => this.sink.witness?.(parts, lastLoad));
  }

  /** The batch as the sink can commit it. The same arguments always give the same ids. */
  loadsOf(id: string, parts: readonly Part[], batch: Omit<Load, "id" | "parts">): Load[] {
    const groups = this.sink.atomic ? [parts] : parts.map((part) => [part]);
    return groups.map((group, index) => ({
      ...batch,
      id: `cdc_${id}_${String(batch.batch).padStart(10, "0")}_${index}`,
      parts: group,
    }));
  }

  /** Tries until the load's fate is known. `beforeAttempt` may throw to stop it. */
  deliver(load: Load, beforeAttempt?: () => Promise<void>): Promise<Settled> {
    let { sent } = load;
    return this.#retry.call(async () => {
      await beforeAttempt?.();
      const attempt = this.sink.deliver({ ...load, sent });
      if (sent === "never") sent = "this-run";
      const delivery = await attempt;
      if (delivery.status === "unsure") throw new Unreachable(delivery.reason);
      return delivery;
    });
  }
}
