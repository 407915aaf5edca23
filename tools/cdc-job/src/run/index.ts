import { delimiter, dirname } from "node:path";
import { QuietExit, UsageError } from "@cdc/base";
import { jobStoreFrom, STORE_FLAGS } from "@cdc/cli";
import { ABOUT_A_JOB, type Command } from "../command.ts";
import { ALERT_FLAGS, Alerts } from "./alerts.ts";
import { POLICY_FLAGS, Policy } from "./policy.ts";
import { SERVER_FLAGS, serve } from "./server.ts";
import { Supervisor } from "./supervisor.ts";

export const run: Command = {
  ...ABOUT_A_JOB,
  summary: "Run a pipe or a script as a job: restart it when it fails, send alerts, and serve metrics",
  operands: "NAME -- 'PIPE'|SCRIPT",
  flags: { ...POLICY_FLAGS, ...ALERT_FLAGS, ...SERVER_FLAGS, ...STORE_FLAGS },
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
    const alerts = new Alerts(settings, name, (message) => io.warn(message));
    // The other tools lie beside this one, also where it was started by its path.
    const PATH = [settings.environment.PATH, dirname(process.argv[1])].filter(Boolean).join(delimiter);
    const environment = { ...settings.environment, PATH, CDC_JOB: name, CDC_STATE: store.jobStore.root };
    const supervisor = new Supervisor({ io, store, policy: new Policy(settings), alerts, words, environment });
    await serve(settings, () => supervisor.health());
    const exitCode = await supervisor.run();
    await alerts.finish();
    if (exitCode !== 0) throw new QuietExit(exitCode);
  },
};
