import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../../test/support/needs.ts";
import { lines, parseLines, Shell, until } from "../../../test/support/run.ts";

describe("cdc-map", () => {
  test.for([
    [
      "-e .",
      '{ "a" : 12.50 , "_cdc" : {"op":"update"} }\r\n\n[1]\n"x"',
      '{"_cdc":{"op":"update"},"a":12.50}\n[1]\n"x"\n',
    ],
    [
      "-e '$cdc.op, has(\"_cdc\")' --no-meta",
      '{"_cdc":{"op":"delete"},"a":1}\n{}\n',
      '"delete"\nfalse\n"insert"\nfalse\n',
    ],
    ["-rc -e '.a, .b'", '{"a":"x\\ty","b":[1]}\n', "x\ty\n[1]\n"],
    [
      `-n --arg a '"); 1' --argjson b 9007199254740993 -e '[$a, $b, $ARGS.named.b]'`,
      "",
      '["\\"); 1",9007199254740993,9007199254740993]\n',
    ],
    ["-n -e 'reduce inputs as $row (0; . + $row.a)'", '{"a":1}\n{"a":2}', "3\n"],
    ["-e '[., input]'", "1\n2\n3\n4\n", "[1,2]\n[3,4]\n"],
    ["-e '-.a'", '{"a":1}\n', "-1\n"],
    [`-e '"text"'`, "1\n", '"text"\n'],
    ["-e .a", '\ufeff{"a":1}\n\ufeff{"a":2}\n', "1\n2\n"],
  ])("%s", async ([flags, input, output]) => {
    expect(await new Shell().run(`cdc-map ${flags}`, input)).toEqual({ status: 0, stdout: output, stderr: "" });
  });

  test.for([
    ["-e '.a |'", "", 2, "-e:1:5: expected a value, found the end of the program"],
    ["'.a'", "", 2, 'there is no file ".a"; a program on the command line goes after -e'],
    ["/dev/null", "", 2, "/dev/null is empty; to pass rows on unchanged, write a . in it"],
    ["-e . --thread 2", "", 2, 'unknown flag "--thread"; did you mean --threads?'],
    ["-e . --time-zone Moon", "", 2, '--time-zone must be a time zone such as UTC, Asia/Bangkok or +07:00, not "Moon"'],
    [
      "-e .",
      '1\n{"a":}\n',
      1,
      'invalid JSON at column 6: expected a value, found "}" (line 2); fix it, or set it aside with --dead-letter FILE',
    ],
    [
      "-e '.a + 1'",
      '{"_cdc":{"topic":"t","partition":3,"offset":41},"a":"x"}\n',
      1,
      '-e:1:4: string ("x") and number (1) cannot be added (topic t, partition 3, offset 41); fix it, or set it aside with --dead-letter FILE',
    ],
    [
      "-e 'decimal(2; 1)'",
      "10\n",
      1,
      "-e:1:1: number (10) does not fit decimal(2; 1) (line 1); fix it, or set it aside with --dead-letter FILE",
    ],
    [
      "-e timestamp",
      "10\n",
      1,
      '-e:1:1: number (10) has no unit (line 1); write timestamp("s"), timestamp("ms") or timestamp("us")',
    ],
    [
      "-e . --max-line-bytes 10",
      '1\n"more than ten"\n',
      1,
      "a line is longer than 10 bytes (line 2); raise --max-line-bytes if that is meant",
    ],
    [
      "-e .",
      `${"[".repeat(100_000)}\n`,
      1,
      "invalid JSON at column 1001: nested deeper than 1000 levels (line 1); fix it, or set it aside with --dead-letter FILE",
    ],
    [
      "-e .",
      Buffer.from('"\xe9"\n', "latin1"),
      1,
      "the text is not UTF-8 (line 1); convert it, as cdc-read file --encoding does",
    ],
  ])("%s fails with one line", async ([flags, input, status, message]) => {
    expect(await new Shell().run(`cdc-map ${flags}`, input)).toMatchObject({ status, stderr: `cdc-map: ${message}\n` });
  });

  test("keeps bad records with their causes, in a form that can be fed in again", async () => {
    const shell = new Shell();
    const bad = [{ _cdc: { op: "update", offset: 1 }, a: "x" }, { a: "y" }, '"z"'];
    const { stdout, stderr } = await shell.run(
      "cdc-map -e '{b: (.a + 1)}' --dead-letter dead",
      lines({ a: 1 }, ...bad),
    );
    expect([stdout, stderr]).toEqual([lines({ b: 2 }), expect.stringContaining("skipped 3 bad records, kept in dead")]);
    expect(parseLines(readFileSync(shell.path("dead"), "utf8"))[1]._cdc.error).toMatch("cannot be added (line 3)");
    for (const tool of ["cdc-map -e .", "cdc-filter true", "cdc-read file"])
      expect(await shell.out(`${tool} < dead`)).toBe(lines(...bad));
  });

  test("gives the same lines, in order, on several threads", async () => {
    const shell = new Shell();
    await shell.out("{ cdc-read gen wagers --rows 20000; echo oops; cdc-read gen wagers --rows 10; } > rows");
    const [one, three] = await Promise.all(
      [1, 3].map((threads) => shell.run(`cat rows | cdc-map -e '{_id, version}' --threads ${threads}`)),
    );
    expect(one.stderr).toMatch("(line 20001)");
    expect([three.stderr, three.stdout === one.stdout, one.stdout.split("\n").length]).toEqual([
      one.stderr,
      true,
      20_001,
    ]);
  });

  test.for(["", "--threads 2"])("passes a line on while its input is idle %s", async (flags) => {
    const running = new Shell().start(`cdc-read file | cdc-filter true | cdc-map -e .a ${flags}`);
    running.child.stdin.write(lines({ a: 1 }));
    await until("the line is out", () => running.stdout !== "");
    expect([running.stdout, running.status]).toEqual(["1\n", "running"]);
  });

  test.for([
    "cdc-read gen wagers --rows 100000000 | cdc-map -e .version",
    "cdc-read gen wagers --rows 100000000 | cdc-map -e .version --threads 2",
    "cdc-map -n -e 'repeat(1)'",
  ])("ends quietly under head: %s", async (pipe) => {
    expect(await new Shell().run(`${pipe} | head -1`)).toEqual({ status: 0, stdout: "1\n", stderr: "" });
  });

  test("takes a setting from a flag, then the environment, then an env file", async () => {
    const shell = new Shell();
    writeFileSync(shell.path("env"), '\ufeff# zones\r\nexport CDC_TIME_ZONE="+01:00" # here\r\nNOTE=a#b $c\r\n');
    const map = `cdc-map -rn --env-file env -e '"2024-01-01T00:00:00Z" | datetime[11:13] + $ENV.NOTE'`;
    const output = await shell.out(
      `${map}; CDC_TIME_ZONE=+02:00 ${map}; CDC_TIME_ZONE=+02:00 ${map} --time-zone +03:00`,
    );
    expect(output).toBe("01a#b $c\n02a#b $c\n03a#b $c\n");
  });

  test("ends with the code of halt_error", async () => {
    expect(await new Shell().run(`cdc-map -e 'if . > 1 then "stop" | halt_error(7) end'`, "1\n2\n3\n")).toEqual({
      status: 7,
      stdout: "1\n",
      stderr: "stop",
    });
  });
});

test("wager.jq gives the same 15 columns for every spelling of amounts and times", async () => {
  const spellings = [
    [12.5, 1700000000123],
    ["12.50", "1700000000123"],
    [{ $numberDecimal: "12.5" }, { $date: 1700000000123 }],
    [12.504, { $date: { $numberLong: "1700000000123" } }],
    [12.5, { $date: "2023-11-14T22:13:20.123Z" }],
    [12.5, "2023-11-15T05:13:20.123+07:00"],
  ];
  const wager = { _id: "w", gameId: "g", gameSessionId: "s", userId: "u", version: 2, totalWin: 20, totalLose: null };
  const input = lines(
    { ...wager, version: 0 },
    ...spellings.map(([totalBet, time]) => ({ ...wager, totalBet, beginTime: time, lastUpdateTime: time })),
  );
  const output = await new Shell({ ROOT }).out('cdc-map "$ROOT/examples/wagers-starrocks/wager.jq"', input);
  const row =
    '{"wager_id":"w","game_id":"g","game_session_id":"s","user_id":"u","version":2,"total_bet":12.50,"total_win":20.00,"total_lose":null,' +
    '"begin_time":"2023-11-14T22:13:20.123Z","end_time":null,"last_update_time":"2023-11-14T22:13:20.123Z","is_completed":false,"event_count":2,"net_amount":-7.50,"processed_at":NOW}\n';
  expect(output.replace(/"[^"]*Z"}/g, "NOW}")).toBe(row.repeat(spellings.length));
});
