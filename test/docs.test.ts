// A `console` block must print what it shows. The commands of `sh` blocks and of --help must succeed.
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { mariaDb, postgres } from "../tools/cdc-load/test/targets/databases.ts";
import { gcs, s3 } from "../tools/cdc-load/test/targets/logs.ts";
import { hologresOn } from "./servers/hologres.ts";
import { kafkaProblem } from "./servers/kafka.ts";
import { mariaDbProblem } from "./servers/mysql.ts";
import { gcsProblem, s3Problem } from "./servers/objects.ts";
import { postgresProblem } from "./servers/postgres.ts";
import { startSimulator } from "./servers/stream-load/index.ts";
import { EXAMPLE, startWagerServers, type WagerServers } from "./servers/wagers.ts";
import { canRun, missingCommand, ROOT } from "./support/needs.ts";
import { Shell } from "./support/run.ts";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "examples")).map((name) => `examples/${name}/README.md`),
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).flatMap((name) =>
    name.endsWith(".md") ? [`docs/${name}`] : [],
  ),
];
/** This is `npm test`, and install.test.ts, wagers.test.ts and bench.test.ts run the others. */
const RUN_ELSEWHERE = /^npm (test|start|run test:quick|run servers|run bench|run soak|run race|run fuzz)\b/;

const ORDERS = "CREATE TABLE orders (id int PRIMARY KEY, user_id int); INSERT INTO orders VALUES (1, 1)";

const read = (page: string) => readFileSync(join(ROOT, page), "utf8");
const blocks = (page: string, language: string) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)].flatMap(([, kind, text]) => (kind === language ? [text] : []));

/** Every tool and subcommand. flag-reference.test.ts keeps that page complete. */
const HELPS = read("docs/flags.md").match(/(?<=^###? )cdc-.*/gm);

/** The anchors that GitHub gives to a page's headings. */
const anchors = (page: string) =>
  (
    read(page)
      .replace(/^```.*?^```$/gms, "")
      .match(/(?<=^#+ ).*/gm) ?? []
  ).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** A shell in a copy of the example's folder, with the package installed. */
async function inExample(env = {}): Promise<Shell> {
  const shell = new Shell({ ROOT, ...env });
  cpSync(EXAMPLE, shell.folder, { recursive: true });
  await shell.out(
    `mkdir node_modules dumps; ln -s "$ROOT" node_modules/cdc-pipes; echo '{"id":1}' | tee orders.ndjson | gzip > dumps/a.ndjson.gz; printf 'id,price\\n1,2\\n' > prices.csv`,
  );
  return shell;
}

/** The variables of new databases, of the kinds that the command names. */
async function databasesFor(command: string): Promise<Record<string, string>> {
  const env = {};
  if (/\bpostgres\b/.test(command)) {
    const database = await (await postgres()).database();
    await database.sql(`CREATE SCHEMA log; ${ORDERS}`);
    Object.assign(env, database.env, { DATABASE_URL: database.url });
  }
  if (/\bmysql\b/.test(command)) {
    const database = await (await mariaDb()).database();
    await database.sql(ORDERS);
    Object.assign(env, database.env, { MYSQL_URL: database.url });
  }
  const starters = {
    hologres: async () => hologresOn(await postgres()),
    doris: () => startSimulator({ isDoris: true }),
  };
  for (const [name, start] of Object.entries(starters)) {
    if (!command.includes(` ${name}`)) continue;
    const server = await start();
    onTestFinished(server.stop);
    if (name === "hologres") await server.sql(ORDERS);
    Object.assign(env, server.env);
  }
  return env;
}

test.for(PAGES)("%s shows what its commands print", async (page) => {
  const shell = await inExample();
  const folder = page.startsWith("examples/") ? `cd "$ROOT/${dirname(page)}"` : "";
  for (const step of blocks(page, "console").flatMap((block) => block.split(/^\$ /m).slice(1))) {
    const [, command, shown] = /^(.*\n(?:> .*\n)*)([\s\S]*)$/.exec(step);
    expect(command + (await shell.run(`exec 2>&1\n${folder}\n${command.replace(/^> /gm, "")}`)).stdout).toBe(
      command + shown,
    );
  }
  // A block that names no language would escape these tests.
  expect(blocks(page, "")).toEqual([]);
});

test.for([...PAGES, "CONTRIBUTING.md"])("%s links to files and headings that exist", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https:)([^)]+)\)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [file, anchor] = link.split("#");
    const target = file === "" ? page : join(dirname(page), file);
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchors(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test("the pages have commands to run, and the flag reference names the tools", () => {
  expect(PAGES.flatMap((page) => blocks(page, "sh")).length).toBeGreaterThan(8);
  expect(HELPS).toContain("cdc-load duckdb");
});

const problem =
  missingCommand("kcat", "jq") ??
  postgresProblem() ??
  mariaDbProblem() ??
  (await kafkaProblem()) ??
  (await gcsProblem()) ??
  (await s3Problem());

describe.runIf(canRun("the docs' commands that need servers", problem))("with servers", () => {
  let stores: Record<string, string>;
  let servers: WagerServers;
  let groups = 0;
  beforeAll(async () => {
    servers = await startWagerServers();
    const started = [await gcs(), await s3()];
    for (const store of started) await store.bucket("lake");
    stores = Object.assign({}, ...started.map(({ env }) => env));
    servers.simulator.sql(
      "CREATE DATABASE shop;\nCREATE TABLE shop.orders (id INT, user_id INT) PRIMARY KEY(id);\nCREATE TABLE orders (id INT, user_id INT) PRIMARY KEY(id)",
    );
    await servers.admin.topic(1, "shop.orders");
    const producer = await servers.admin.producer();
    await producer.send({
      topic: "shop.orders",
      messages: [
        { key: '{"id":1}', value: '{"op":"c","after":{"id":1,"user_id":1},"source":{"db":"shop","table":"orders"}}' },
      ],
    });
    await producer.send({
      topic: "wagers",
      messages: read("examples/wagers-starrocks/messages.ndjson")
        .trim()
        .split("\n")
        .map((value) => ({ value })),
    });
  });
  afterAll(() => servers?.stop());

  const succeeds = async (command: string) => {
    const shell = await inExample({
      ...servers.env,
      ...stores,
      ...(await databasesFor(command)),
      KAFKA_UNTIL: "latest",
      KAFKA_GROUP_ID: `docs-${++groups}`,
    });
    if (/cdc-job (?!run|verify|completion)/.test(command))
      await shell.out(
        `cdc-read kafka wagers --job wagers --group before-${groups} | cdc-load file old && cdc-job save wagers savepoint`,
      );
    // A group is one job's own, and the pages share some names.
    const { status, stderr } = await shell.run(command.replace(/--(group|job) \w+/, `$&-${groups}`));
    expect({ command, status, stderr }).toEqual({ command, status: 0, stderr: "" });
  };

  const commandsOf = (page: string) =>
    blocks(page, "sh")
      .flatMap((block) => block.trim().split("\n"))
      .filter((command) => !RUN_ELSEWHERE.test(command));

  test.for(PAGES.filter((page) => commandsOf(page).length > 0))("every command in %s succeeds", async (page) => {
    for (const command of commandsOf(page)) await succeeds(command);
  });

  test.for(HELPS)("every example of %s --help succeeds", async (command) => {
    const examples = (await new Shell().out(`${command} --help`)).split("Examples:")[1].match(/^ {2}[^#].*/gm);
    expect(examples.length).toBeGreaterThan(1);
    for (const example of examples) await succeeds(example);
  });
});
