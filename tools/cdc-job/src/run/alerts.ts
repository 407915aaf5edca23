import { hostname } from "node:os";
import { messageOf, oneAtATime, Retry } from "@cdc/base";
import type { Flags, Settings } from "@cdc/cli";
import { counted } from "../words.ts";
import { type Alert, type Channel, channelFor } from "./channels.ts";

const RETRY_MS = 30_000;

export const ALERT_FLAGS: Flags = {
  alert: {
    value: "URL",
    env: ["CDC_ALERT"],
    secret: true,
    describe:
      "Tell a webhook, Slack, Lark or smtp://HOST?to=ADDRESS when the job starts failing, recovers or gives up. Repeat it for more",
  },
};

/** Sends each alert to each channel, in order. The job never waits for that, and never fails by it. */
export class Alerts {
  readonly #job: string;
  readonly #warn: (message: string) => void;
  readonly #queues: readonly (readonly [Channel, ReturnType<typeof oneAtATime>])[];

  constructor(settings: Settings, job: string, warn: (message: string) => void) {
    const given = settings.all("alert");
    const urls = given.length > 0 ? given : (settings.optional("alert")?.match(/\S+/g) ?? []);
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
    for (const [channel, inTurn] of this.#queues) {
      inTurn(() => new Retry(RETRY_MS, () => {}).call(() => channel.send(alert))).catch((thrown) =>
        this.#warn(`cannot send an alert to ${channel.name}: ${messageOf(thrown).replace(/; gave up.*/, "")}`),
      );
    }
  }

  async finish(): Promise<void> {
    await Promise.all(this.#queues.map(([, inTurn]) => inTurn(async () => {})));
  }
}
