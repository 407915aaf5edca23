import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { loaded } from "../../../test/support/rows.ts";
import { lines, parseLines, Shell } from "../../../test/support/run.ts";

test.for(["--roll 30d", "--flush-interval 30d"])("%s holds a batch open over a pause in the input", async (flag) => {
  const shell = new Shell();
  const { stderr, status } = await shell.run(`(echo '{"a":1}'; sleep 1; echo '{"a":2}') | cdc-load file out ${flag}`);
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
  expect(readdirSync(shell.path("out"), { recursive: true }).filter((name) => /\.ndjson$/.test(name))).toHaveLength(1);
});

test.for([
  "cdc-filter true --ttl nonsense",
  "cdc-filter true --memory nonsense",
  "cdc-filter true --quiet=nonsense",
  "cdc-filter --dedupe id --threads nonsense",
  "cdc-filter --dedupe id --time-zone nonsense",
  "cdc-filter --dedupe id --argjson nonsense {",
  "cdc-agg '{n: count}' --partitioned-by .nonsense[",
  "cdc-read file --header-row nonsense",
  "cdc-load file out --types nonsense",
  "cdc-join lookup side.json --on id --types nonsense",
])("%s is refused, though the run would not use the flag", async (command) => {
  const { stderr, status } = await new Shell().run(command);
  expect(stderr).toMatch(/^cdc-\w+: --[a-z-]+ .*nonsense.*\n$/);
  expect(status).toBe(2);
});

test.for([
  "cdc-read file in",
  "cdc-read file in.csv --types a:int",
  "cdc-map -e . < in",
  "cdc-map -n -e inputs < in",
  "cdc-filter true --threads 2 < in",
  "cdc-agg '{n: count}' < in",
  "cdc-join tables t --left u.id=t.id < in",
  "cdc-match --time t --within 1s 'a: true' < in",
  "cdc-load file out < in",
  "cdc-load duckdb d.duckdb --table t --create < in",
])("%s blames a full --dead-letter disk on that file", async (command) => {
  const setUp = `printf 'a\\n1\\nx\\n' > in.csv; cat > in`;
  const input = lines({ _cdc: { table: "t" }, id: 1, t: 1 }, "{bad");
  const { stderr, status } = await new Shell().run(`${setUp}; ${command} --dead-letter /dev/full`, input);
  expect(stderr.trimEnd().split("\n").at(-1)).toMatch(
    /^cdc-\w+: cannot write to --dead-letter \/dev\/full: ENOSPC.*again$/,
  );
  expect(status).toBe(1);
});

test.for([
  ["cdc-read", "cdc-read file in --job j $DEAD | cdc-load file out"],
  ["cdc-map", "cdc-read file in --job j | cdc-map -e '.n |= int' $DEAD | cdc-load file out"],
  ["cdc-agg", "cdc-read file in --job j | cdc-agg --by id '{n: sum(.n)}' --final $DEAD | cdc-load file out"],
  ["cdc-load", `cdc-read file in --job j | sed -u 's/"lost"}/"lost"/' | cdc-load file out $DEAD`],
])("a job whose %s met a full --dead-letter disk loses nothing", async ([tool, pipe]) => {
  const shell = new Shell();
  const bad = tool === "cdc-read" ? '{"id":2,"n":"lost"' : { id: 2, n: "lost" };
  await shell.out("cat > in", lines({ id: 1, n: 71 }, bad, { id: 3, n: 73 }));
  const { stderr, status } = await shell.run(`DEAD='--dead-letter /dev/full'; ${pipe}`);
  expect(stderr).toContain(`${tool}: cannot write to --dead-letter /dev/full`);
  expect(status).toBe(1);
  await shell.out(`DEAD='--dead-letter dead'; ${pipe}`);
  expect(loaded(shell).match(/\b7\d\b/g)).toEqual(["71", "73"]);
  expect(parseLines(await shell.out("grep lost dead"))).toHaveLength(1);
});
