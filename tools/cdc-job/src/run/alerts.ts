import { hostname } from "node:os";
import { messageOf, oneAtATime, Retry } from "@cdc/base";
import { counted } from "../format.ts";
import { type Alert, type Channel, channelFor } from "./channels.ts";

const RETRY_MS = 30_000;

/** Sends each alert to each channel, in order. The job never waits for an alert, and never fails because of one. */
export class Alerts {
  readonly #job: string;
  readonly #warn: (message: string) => void;
  readonly #queues: readonly (readonly [Channel, ReturnType<typeof oneAtATime>])[];

  constructor(urls: readonly string[], job: string, warn: (message: string) => void) {
    this.#job = job;
    this.#warn = warn;
    this.#queues = urls.map((url) => [channelFor(url), oneAtATime()]);
  }

  send(event: Alert["event"], failures: number, error: string, reason = ""): void {
    const job = this.#job;
    const host = hostname();
    const titles = {
      failing: `The job ${job} has failed, and is being restarted`,
      recovered: `The job ${job} has recovered after ${counted(failures, "failure")}`,
      gave_up: `The job ${job} has stopped for good: ${reason}`,
    };
    const title = titles[event];
    const time = new Date().toISOString();
    const text = `${title}.\nHost: ${host}\nTime: ${time}\nLast error: ${error}`;
    const alert = { job, event, host, time, failures, error, title, text };
    for (const [channel, enqueue] of this.#queues) {
      // Retries are silent; only the last failure is reported.
      enqueue(() => new Retry(RETRY_MS, () => {}).call(() => channel.send(alert))).catch((thrown) =>
        this.#warn(`cannot send an alert to ${channel.name}: ${messageOf(thrown).replace(/; gave up.*/, "")}`),
      );
    }
  }

  async finish(): Promise<void> {
    await Promise.all(this.#queues.map(([, enqueue]) => enqueue(async () => {})));
  }
}
