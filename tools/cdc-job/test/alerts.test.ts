import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { expect, onTestFinished, test } from "vitest";
import { listen } from "../../../test/servers/listen.ts";
import { canRun, missingCommand } from "../../../test/support/needs.ts";
import { Shell, until } from "../../../test/support/run.ts";

/** A webhook and a mail server that keep what they get. `answer` gives the status and the body for each request. */
async function receivers(answer = (_path: string): [number, string] => [200, "{}"]) {
  const hooks = [];
  const mails = [];
  const web = await listen(
    createServer(async (request, response) => {
      const body = JSON.parse(await text(request));
      const [status, reply] = answer(request.url);
      if (status === 200) hooks.push({ path: request.url, authorization: request.headers.authorization, ...body });
      response.writeHead(status).end(reply);
    }),
  );
  const smtp = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _, done) =>
      password === "p@ss w" ? done(null, { user: username }) : done(new Error("wrong")),
    async onData(stream, { envelope }, done) {
      mails.push({ to: envelope.rcptTo.map(({ address }) => address), text: await text(stream) });
      done();
    },
  });
  const mail = await listen(smtp.server);
  onTestFinished(async () => void (await Promise.all([web.close(), mail.close()])));
  return { hooks, mails, web: web.address, smtp: mail.address };
}

test("20 failures in a row send one alert, and the recovery one more", async () => {
  const { hooks, mails, web, smtp } = await receivers();
  // Each attempt loads a row before it fails, which is not yet a recovery.
  const PIPE = `printf x >> attempts; n=$(wc -c < attempts)
    if ((n <= 20)); then cdc-read gen n:serial --rows $n | cdc-load file out; cdc-read file absent --peek; fi
    cdc-read gen n:serial --rate 20 | cdc-load file out`;
  const shell = new Shell({
    PIPE,
    CDC_ALERT: `http://${web}/hook smtp://me:p%40ss%20w@${smtp}?to=a+b@example.com,c@example.com`,
  });
  const running = shell.start('exec cdc-job run j --restarts 20 --restart-delay 0ms --stable-after 4s -- "$PIPE"');
  await until("the job has recovered", () => mails.length >= 2, 110_000);
  running.child.kill("SIGTERM");
  expect((await running.done).status).toBe(0);
  const error = expect.stringMatching(/^cdc-read: .*absent/);
  expect(hooks).toMatchObject([
    { job: "j", event: "failing", failures: 1, error },
    { job: "j", event: "recovered", failures: 20, error },
  ]);
  const to = ["a+b@example.com", "c@example.com"];
  expect(mails).toEqual([
    { to, text: expect.stringMatching(/^Subject: The job j has failed.*absent/ms) },
    { to, text: expect.stringMatching(/^Subject: The job j has recovered after 20 failures/m) },
  ]);
});

test.runIf(canRun("the test of Lark's signature", missingCommand("openssl")))(
  "giving up is told to Slack and Lark in their own forms, in which a row's text mentions nobody",
  async () => {
    const { hooks, web } = await receivers();
    const shell = new Shell({ ROW: '"<!channel> <at user_id=all>"' });
    const alerts = `--alert slack+http://${web}/slack --alert 'lark+http://${web}/lark#sign-key' --alert http://me:pw@${web}/plain`;
    await shell.run(
      `cdc-job run j --restarts 1 --restart-delay 0ms ${alerts} -- 'echo "$ROW" | cdc-map -e "error(.)"'`,
    );
    const [slack, lark, plain] = ["/slack", "/lark", "/plain"].map((wanted) =>
      hooks.filter(({ path }) => path === wanted),
    );
    expect(plain).toMatchObject([{ event: "failing", authorization: "Basic bWU6cHc=" }, { event: "gave_up" }]);
    expect(slack[1]).toEqual({ path: "/slack", text: expect.stringMatching(/stopped for good.*&lt;!channel&gt;/s) });
    const sign = await shell.out(
      `openssl dgst -sha256 -binary -hmac $'${lark[1].timestamp}\\nsign-key' < /dev/null | base64`,
    );
    expect(lark[1]).toMatchObject({
      msg_type: "text",
      sign: sign.trim(),
      content: { text: expect.stringContaining("‹at user_id") },
    });
  },
);

test("an alert is tried again, and one that is refused is reported without its secret", async () => {
  let requests = 0;
  const { hooks, web, smtp } = await receivers((path) =>
    path === "/flaky"
      ? [++requests < 3 ? 503 : 200, ""]
      : path === "/t0ken"
        ? [403, ""]
        : [200, '{"code":19021,"msg":"sign match fail"}'],
  );
  const alerts = [
    `http://${web}/flaky`,
    `http://${web}/t0ken`,
    `lark+http://${web}/t0ken2`,
    `smtp://me:t0ken@${smtp}?to=a@example.com`,
  ];
  const { stderr } = await new Shell({ CDC_ALERT: alerts.join(" ") }).run("cdc-job run j --restarts 0 -- false");
  expect(hooks.filter(({ path }) => path === "/flaky")).toHaveLength(1);
  for (const cause of ["HTTP 403", "sign match fail", "Invalid login"])
    expect(stderr).toMatch(new RegExp(`cannot send an alert.*${cause}`));
  expect(stderr).not.toMatch("t0ken");
});
