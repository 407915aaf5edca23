// DuckDB reads back what the sinks file, gcs and s3 write.
import { generateKeyPairSync, verify } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../../test/servers/listen.ts";
import { gcsProblem, s3Problem } from "../../../test/servers/objects.ts";
import { duck } from "../../../test/support/duckdb.ts";
import { canRun } from "../../../test/support/needs.ts";
import { loaded, numberedLines } from "../../../test/support/rows.ts";
import { lines, Shell, until } from "../../../test/support/run.ts";
import { INJECTOR } from "./faults/trial.ts";
import { gcs, s3 } from "./targets/logs.ts";

const PLACES = [
  ["file", "", undefined],
  ...(canRun("the tests of GCS's own features", await gcsProblem()) ? [["gcs", "gs", gcs]] : []),
  ...(canRun("the tests of S3's own features", await s3Problem()) ? [["s3", "s3", s3]] : []),
];
const filesIn = (shell: Shell) =>
  existsSync(shell.path("out"))
    ? readdirSync(shell.path("out"), { recursive: true }).filter((name) => /(^|\/)cdc_/.test(name))
    : [];

describe.for(PLACES)("cdc-load %s", ([sink, scheme, start]) => {
  test.for([
    ["ndjson", "read_json"],
    ["csv --gzip", "read_csv"],
    ["parquet", "read_parquet"],
  ])("lays %s out so that it reads as one table, whatever the partitions' values", async ([format, reader]) => {
    const server = await start?.();
    const bucket = await server?.bucket();
    const shell = new Shell(server?.env);
    const values = [
      "../../up",
      "..",
      "a/b",
      "a=b",
      "50%",
      "%41",
      "a b+c",
      "é😀",
      "new\nline",
      "*?#",
      "NULL",
      "__HIVE_DEFAULT_PARTITION__",
      "",
      null,
    ];
    const rows = values.map((where, id) => ({ id, where, day: `2024-01-0${1 + (id % 2)}` }));
    await shell.out(
      `cdc-load ${sink} ${server ? `${scheme}://${bucket}/` : ""}out --format ${format} --partition-by day,where`,
      lines(...rows),
    );
    await server?.download(bucket, shell.folder);
    expect(filesIn(shell).map((name) => name.split("/").length)).toEqual(values.map(() => 3));
    const query = `SELECT id::INT, "where", day::TEXT FROM ${reader}('${shell.path("out")}/*/*/*', hive_partitioning = true) ORDER BY 1`;
    expect(await duck(":memory:", query)).toEqual(rows.map(Object.values));
  });

  if (start === undefined) return;
  test("fails at once for a bucket that is missing, and shows no secret", async () => {
    const running = new Shell((await start()).env).start(`cdc-load ${sink} ${scheme}://missing/out --debug`);
    expect(await running.done).toMatchObject({ status: 1, stderr: expect.stringContaining("check the bucket's name") });
    expect(running.stderr).not.toContain("pa55");
  });
});

test("--roll holds rows on disk past the flush limits, and --roll-bytes ends a file", async () => {
  const shell = new Shell();
  const rows = numberedLines(0, 50_000);
  await shell.out("cdc-read file --job j | cdc-load file out --roll 5m --flush-bytes 10KiB --flush-interval 1ms", rows);
  expect([filesIn(shell).length, loaded(shell) === rows]).toEqual([1, true]);
  await shell.out("rm -r out; cdc-load file out --roll-bytes 200KiB --flush-bytes 10KiB", rows);
  expect([filesIn(shell).length, loaded(shell) === rows]).toEqual([3, true]);
});

test("--roll ends a file while the input is idle", async () => {
  const shell = new Shell();
  const running = shell.start("cdc-read file --job j | cdc-load file out --roll 200ms");
  running.child.stdin.write(numberedLines(0, 2));
  await until("a file is there", () => loaded(shell) !== "");
  expect(loaded(shell)).toBe(numberedLines(0, 2));
});

describe("a job's NDJSON file", () => {
  const rows = numberedLines(0, 50);
  const job = (prefix = "") => `cdc-read file --job j | ${prefix} cdc-load file out --flush-interval 1m`;
  const statOfOnly = (shell: Shell) => statSync(shell.path(`out/${readdirSync(shell.path("out")).join()}`));

  test("is a link to its spool, so its lines are written once", async () => {
    const shell = new Shell({ CDC_TEST_FAULT: JSON.stringify({ action: "kill", step: "committed", batch: 1 }) });
    await shell.run(job(`NODE_OPTIONS="--require ${INJECTOR}"`), rows);
    expect(Number(await shell.out("stat -c %i state/j/spool-*"))).toBe(statOfOnly(shell).ino);
    await shell.out(job(), rows);
    expect([loaded(shell), statOfOnly(shell).nlink]).toEqual([rows, 1]);
  });

  const group = process.getuid() === 0 ? 4321 : process.getgroups().find((id) => id !== process.getgid());
  test.runIf(canRun("the test of a folder's group", group ? undefined : "the user has only one group"))(
    "has the group that its folder hands down",
    async () => {
      const shell = new Shell();
      await shell.out(`mkdir out; chgrp ${group} out; chmod g+s out; ${job()}`, rows);
      expect(statOfOnly(shell).gid).toBe(group);
    },
  );

  const isApart = existsSync("/dev/shm") && statSync("/dev/shm").dev !== statSync(tmpdir()).dev;
  test.runIf(canRun("the test across file systems", isApart ? undefined : "/dev/shm is no other file system"))(
    "is a copy where the store is on another file system",
    async () => {
      const shell = new Shell({ CDC_STATE: mkdtempSync("/dev/shm/cdc-test-") });
      onTestFinished(() => rmSync(shell.env.CDC_STATE, { recursive: true }));
      await shell.out(job(), rows);
      expect([loaded(shell), statOfOnly(shell).size]).toEqual([rows, rows.length]);
    },
  );
});

test("Parquet files have exact types, and a job's later runs keep them", async () => {
  const shell = new Shell();
  const job = "cat >> rows; cdc-read file rows --job j | cdc-load file out --format parquet --types code:int";
  await shell.out(
    job,
    lines(
      '{"id":9007199254740993,"total":12.50,"at":"2024-03-01T09:30:00+07:00","day":"2024-03-01","ok":true,"doc":{"a":1.10},"code":"7"}',
    ),
  );
  await shell.out(job, lines({ id: 2, total: 3, at: null }));
  const each = (select: string) =>
    Promise.all(
      filesIn(shell)
        .sort()
        .map((name) => duck(":memory:", "SET TimeZone = 'UTC'", `${select} FROM '${shell.path(`out/${name}`)}'`)),
    );
  const types = ["BIGINT", "DECIMAL(38,2)", "TIMESTAMP WITH TIME ZONE", "DATE", "BOOLEAN", "VARCHAR", "BIGINT"];
  expect(await each("SELECT typeof(COLUMNS(*))")).toEqual([[types], [types]]);
  expect((await each("SELECT COLUMNS(*)::TEXT")).flat()).toEqual([
    ["9007199254740993", "12.50", "2024-03-01 02:30:00+00", "2024-03-01", "true", '{"a":1.10}', "7"],
    ["2", "3.00", null, null, null, null, null],
  ]);
});

if (PLACES.some(([sink]) => sink === "gcs")) {
  test("cdc-load gcs signs its requests with the key file's key, and never shows a damaged one", async () => {
    const server = await gcs();
    const bucket = await server.bucket();
    const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    const signers = new Set();
    const proxy = await listen(
      createServer((incoming, response) => {
        const [, signed = "", signature = ""] = /^Bearer (.*)\.(.*)$/.exec(incoming.headers.authorization) ?? [];
        const isSigned = verify("sha256", Buffer.from(signed), publicKey, Buffer.from(signature, "base64url"));
        signers.add(isSigned && JSON.parse(Buffer.from(signed.split(".")[1], "base64url")).iss);
        incoming.pipe(
          request(server.endpoint + incoming.url, { method: incoming.method, headers: incoming.headers }, (reply) =>
            reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
          ),
        );
      }),
    );
    onTestFinished(proxy.close);
    const shell = new Shell({ GCS_ENDPOINT: proxy.address });
    // Outside Google's own universe the client signs its tokens itself, and asks no server for one.
    const account = { type: "service_account", client_email: "writer@project.invalid", universe_domain: "invalid" };
    const key = JSON.stringify(
      { ...account, private_key: privateKey.export({ type: "pkcs8", format: "pem" }) },
      null,
      2,
    );
    const load = (text: string | Buffer) => {
      writeFileSync(shell.path("key.json"), text);
      return shell.run(`cdc-load gcs gs://${bucket}/out --key-file key.json --debug`, lines({ n: 1 }));
    };
    for (const text of [key, Buffer.from(`\ufeff${key.replaceAll("\n", "\r\n")}`, "utf16le")])
      expect((await load(text)).stderr).toBe("");
    await server.download(bucket, shell.folder);
    expect([[...signers], loaded(shell)]).toEqual([[account.client_email], lines({ n: 1 }, { n: 1 })]);
    for (const damaged of [key.slice(0, -40), key.replace(/\\n.{64}/, "")]) {
      const { status, stderr } = await load(damaged);
      expect([status, stderr]).toEqual([2, expect.stringContaining("download a service account's key")]);
      expect(stderr).not.toMatch(/PRIVATE KEY|[\w+]{40}/);
    }
  });
}

test("--escape-formulas keeps text that a spreadsheet would compute, and leaves numbers alone", async () => {
  const formulas = ["=1+1", "+1", "-1+2", "@SUM(A1)", "\t=1", "\r=1", " =1", "\n=1", "＝1", '=A1&"x"', "-"];
  const others = ["a=b", "a;=1", "1-2", -5, -1.5e-7, null];
  const rows = [...formulas, ...others].map((value, id) => ({ id, "=name": value }));
  const shell = new Shell();
  const valuesWith = async (flag: string) => {
    await shell.out(`rm -rf out; cdc-load file out --format csv ${flag}`, lines(...rows));
    const file = `'${shell.path("out")}/cdc_*', header = false, all_varchar = true, delim = ',', quote = '"'`;
    return (await duck(":memory:", `SELECT column1 FROM read_csv(${file})`)).flat();
  };
  const texts = others.map((value) => value && String(value));
  expect(await valuesWith("")).toEqual(["=name", ...formulas, ...texts]);
  expect(await valuesWith("--escape-formulas")).toEqual([
    ...["=name", ...formulas].map((text) => `'${text}`),
    ...texts,
  ]);
  expect(await shell.run("cdc-load file out --escape-formulas", "")).toMatchObject({ status: 2 });
});
