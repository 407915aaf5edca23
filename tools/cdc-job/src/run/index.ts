import { delimiter, dirname } from "node:path";
import { QuietExit, UsageError } from "@cdc/base";
import { type Flags, jobStoreFrom, parseDuration, type Settings, STORE_FLAGS } from "@cdc/cli";
import { COMPLETES_JOB_NAMES, type Command } from "../flags.ts";
import { Alerts } from "./alerts.ts";
import { DEFAULT_RESTARTS, type FailureRate, type RestartOptions, RestartPolicy } from "./restart-policy.ts";
import { type ListenAddress, serve } from "./server.ts";
import { Supervisor } from "./supervisor.ts";

const RESTART_FLAGS: Flags = {
  restarts: {
    value: "N",
    env: ["CDC_RESTARTS"],
    describe: `Give up after this many restarts in a row, or never with always (default: ${DEFAULT_RESTARTS}, or always with --failure-rate)`,
  },
  "failure-rate": {
    value: "N/TIME",
    env: ["CDC_FAILURE_RATE"],
    describe: "Give up when there are more failures than this, as in 8/30m",
  },
  "restart-delay": {
    value: "TIME",
    env: ["CDC_RESTART_DELAY"],
    default: "10s",
    describe: "The pause before each restart",
  },
  "stable-after": {
    value: "TIME",
    env: ["CDC_STABLE_AFTER"],
    default: "1m",
    describe: "A job that has been ready for this long has recovered, and its restarts count from 0 again",
  },
};

const ALERT_FLAGS: Flags = {
  alert: {
    value: "URL",
    env: ["CDC_ALERT"],
    secret: true,
    describe:
      "Notify a webhook, Slack, Lark or smtp://HOST?to=ADDRESS when the job starts failing, recovers or gives up. Repeat it for more",
  },
};

const SERVER_FLAGS: Flags = {
  metrics: {
    value: "[HOST:]PORT",
    env: ["CDC_METRICS"],
    describe: "Serve /metrics, /healthz and /readyz there; the host is 127.0.0.1 unless it is given",
  },
};

function parseAddress(text: string): ListenAddress | undefined {
  const [, ip, name, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(text) ?? [];
  return Number(port) < 65_536 ? { host: ip || name || "127.0.0.1", port: Number(port) } : undefined;
}

function parseRate(text: string): FailureRate | undefined {
  const [, count, time = ""] = /^(\d{1,9})\/(.+)$/.exec(text) ?? [];
  const withinMs = parseDuration(time);
  return withinMs ? { maxFailures: Number(count), withinMs } : undefined;
}

function maxRestartsFrom(settings: Settings): number | undefined {
  if (!settings.has("restarts")) return undefined;
  return settings.text("restarts") === "always" ? Infinity : settings.integer("restarts");
}

function restartOptions(settings: Settings): RestartOptions {
  return {
    delayMs: settings.durationMs("restart-delay"),
    stableMs: settings.durationMs("stable-after"),
    failureRate: settings.has("failure-rate")
      ? settings.parsed("failure-rate", "a count and a time, such as 8/30m", parseRate)
      : undefined,
    maxRestarts: maxRestartsFrom(settings),
  };
}

/** The flag may be repeated, and the variable holds URLs with spaces between them. */
function alertUrls(settings: Settings): readonly string[] {
  const given = settings.all("alert");
  return given.length > 0 ? given : (settings.optional("alert")?.match(/\S+/g) ?? []);
}

export const run: Command = {
  ...COMPLETES_JOB_NAMES,
  summary: "Run a pipe or a script as a job: restart it when it fails, send alerts, and serve metrics",
  operands: "NAME -- 'PIPE'|SCRIPT",
  flags: { ...RESTART_FLAGS, ...ALERT_FLAGS, ...SERVER_FLAGS, ...STORE_FLAGS },
  examples: [
    [
      "cdc-job run wagers --restarts 10 --restart-delay 3m -- 'cdc-read kafka | cdc-map wager.jq | cdc-load starrocks'",
      "Restart with a fixed delay",
    ],
    ["cdc-job run wagers --failure-rate 8/30m --metrics 9464 -- pipeline.sh", "A script, with metrics on loopback"],
  ],

  async run(settings, io) {
    const [name, ...words] = settings.operands;
    if (words.length === 0 || words[0].trim() === "")
      throw new UsageError("give the job's name and its pipe, as in cdc-job run NAME -- 'cdc-read … | cdc-load …'");
    const store = jobStoreFrom(settings, io).job(name);
    const alerts = new Alerts(alertUrls(settings), name, (message) => io.warn(message));
    // The other tools lie beside this one, also where it was started by its path.
    const PATH = [settings.environment.PATH, dirname(process.argv[1])].filter(Boolean).join(delimiter);
    const environment = { ...settings.environment, PATH, CDC_JOB: name, CDC_STATE: store.jobStore.root };
    const policy = new RestartPolicy(restartOptions(settings));
    const supervisor = new Supervisor({ io, store, policy, alerts, words, environment });
    if (settings.has("metrics"))
      await serve(settings.parsed("metrics", "a port, or HOST:PORT", parseAddress), () => supervisor.health());
    const exitCode = await supervisor.run();
    await alerts.finish();
    if (exitCode !== 0) throw new QuietExit(exitCode);
  },
};
