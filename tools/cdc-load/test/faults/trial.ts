// One job that meets fault after fault, each run starting from what the last one left.
import { appendFileSync, existsSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { storedState } from "../../../../test/support/crash.ts";
import type { Random } from "../../../../test/support/random.ts";
import { lines, type Running, until } from "../../../../test/support/run.ts";
import { type Kind, rowsOf, type Target } from "../targets/index.ts";

export const INJECTOR = fileURLToPath(new URL("inject.cjs", import.meta.url));
const STEPS = ["spooling", "spooled", "pending", "sending", "committed", "marking", "marked"] as const;
const ROWS_PER_ROUND = 40;
const HANG_FLAGS = "--load-timeout 2s";

export type Fault = readonly [
  kind: "death" | "lost reply" | "frozen connection" | "server restart" | "full disk" | "second copy" | "frozen copy",
  step: (typeof STEPS)[number],
];

export function faultsOf({ hiddenSteps = [], hasLoadTimeout }: Kind, { restart }: Target): Fault[] {
  const all: Fault[] = [
    ...STEPS.map((step): Fault => ["death", step]),
    ["lost reply", "committed"],
    ...(hasLoadTimeout ? (["sending", "committed"] as const).map((step): Fault => ["frozen connection", step]) : []),
    ...(restart ? (["sending", "committed"] as const).map((step): Fault => ["server restart", step]) : []),
    ...(["spooling", "spooled", "marking"] as const).map((step): Fault => ["full disk", step]),
    ...(["spooled", "sending"] as const).map((step): Fault => ["second copy", step]),
    ...(["spooled", "pending", "sending", "marking"] as const).map((step): Fault => ["frozen copy", step]),
  ];
  return all.filter(([, step]) => !hiddenSteps.some((hidden) => hidden === step));
}

export class Trial {
  readonly #kind: Kind;
  readonly #target: Target;
  readonly #random: Random;
  readonly #log: string[] = [];
  readonly #keyed = new Map<number, string>();
  #rows = 0;

  static async start(kind: Kind, random: Random): Promise<Trial> {
    const target = await kind.start();
    await target.create("log", "n BIGINT");
    await target.create("keyed", "k BIGINT NOT NULL, n BIGINT", "k");
    return new Trial(kind, target, random);
  }

  private constructor(kind: Kind, target: Target, random: Random) {
    this.#kind = kind;
    this.#target = target;
    this.#random = random;
  }

  get target(): Target {
    return this.#target;
  }

  /** It fails unless the fault came about, and the pipe ended as it should then. */
  async inject([kind, step]: Fault): Promise<void> {
    const action = {
      death: this.#random.pick(["kill", "kill", "kill-all"]),
      "lost reply": "lose-reply",
      "frozen connection": "hang",
      "full disk": "fill-disk",
    }[kind];
    const fired = this.#target.shell.path("fired");
    rmSync(fired, { force: true });
    this.#addRows();
    const first = this.#run({ action: action ?? "freeze", step }, action === "hang" ? HANG_FLAGS : "");
    await until(`${kind} at ${step}`, () => existsSync(fired) || first.status !== "running");
    if (!existsSync(fired)) throw new Error(`no ${kind} came at ${step}: ${first.stderr}`);
    if (action === undefined) await this.#whileFrozen(kind, fired);
    const { status, stderr } = await first.done;
    // No other process can open a DuckDB file, so there it is the second copy that gives up.
    const isReplaced = kind.endsWith("copy") && !this.#kind.locksFile;
    if (kind === "death") expect(status).toBeOneOf([137, "SIGKILL"]);
    else if (kind === "full disk")
      expect([status, stderr]).toEqual([1, expect.stringMatching(/job store .*ENOSPC.*make room/)]);
    else if (isReplaced) expect([status, stderr]).toEqual([1, expect.stringContaining("a newer run has taken over")]);
    else expect({ kind, step, status, stderr }).toMatchObject({ status: 0 });
  }

  /** After one more run, undisturbed: what is missing from the destination, and what is there that should not be. */
  async differences(): Promise<{ lost: string[]; repeated: string[] }> {
    expect(await this.#run().done).toMatchObject({ status: 0 });
    const log = this.#kind.needsKey ? [] : await rowsOf(this.#target, "log");
    const wanted = new Set([...this.#log, ...this.#keyed.values()]);
    const repeated = [...log, ...(await rowsOf(this.#target, "keyed", "k"))].filter((row) => !wanted.delete(row));
    return { lost: [...wanted], repeated };
  }

  async #whileFrozen(kind: Fault[0], fired: string): Promise<void> {
    const { shell, restart } = this.#target;
    const pid = () => readFileSync(fired, "utf8");
    await until("it is frozen", () => pid() !== "" && / T /.test(readFileSync(`/proc/${pid()}/stat`, "utf8")));
    const wake = () => process.kill(Number(pid()), "SIGCONT");
    if (kind === "server restart") return void (await restart().finally(wake));
    const { owner } = await storedState(shell, "j");
    this.#addRows();
    const isLockedOut = this.#kind.locksFile === true;
    const second = this.#run(undefined, isLockedOut ? "--retry-for 0s" : "");
    const hasTakenOver = async () => ![owner, undefined].includes((await storedState(shell, "j")).owner);
    if (kind === "second copy") await until("both run", async () => second.status !== "running" || hasTakenOver());
    else await second.done;
    wake();
    const outcome = isLockedOut
      ? { status: 1, stderr: expect.stringContaining("open in another process") }
      : { status: 0 };
    expect(await second.done).toMatchObject(outcome);
  }

  /** Each key changes in three batches on end and then never, so a batch that came again or late would show. */
  #addRows(): void {
    const added = [];
    for (const last = this.#rows + ROWS_PER_ROUND; this.#rows < last; this.#rows++) {
      const n = this.#rows;
      const k = 10 * Math.floor(n / 30) + (n % 10);
      const deletes = this.#random.chance(0.2);
      if (deletes) this.#keyed.delete(k);
      else this.#keyed.set(k, `${k}|${n}`);
      const keyed = { _cdc: { op: deletes ? "delete" : "upsert", table: "keyed", key: { k } }, k, n };
      if (!this.#kind.needsKey) this.#log.push(String(n));
      added.push(this.#kind.needsKey ? keyed : { _cdc: { table: "log" }, n }, keyed);
    }
    appendFileSync(this.#target.shell.path("rows"), lines(...added));
  }

  #run(fault?: { action: string; step: string }, more = ""): Running {
    const { shell, load, flags } = this.#target;
    const { request, reply } = this.#kind.commit ?? {};
    const spelled = (pattern?: RegExp) => pattern && { source: pattern.source, flags: pattern.flags };
    const when = { batch: 1 + this.#random.below(2), write: 1 + this.#random.below(12) };
    Object.assign(shell.env, {
      INJECTOR,
      FAULT: JSON.stringify({ ...fault, ...when, request: spelled(request), reply: spelled(reply) }),
    });
    const injected = fault ? 'NODE_OPTIONS="--require $INJECTOR" CDC_TEST_FAULT="$FAULT"' : "";
    // The tables have their own keys; only files need to be told that rows have one.
    const options = flags("k").replace(/--create.*/, "");
    const running = shell.start(
      `cdc-read file rows --job j | ${injected} ${load} --table '{table}' ${options} --flush-rows 20 ${more}`,
    );
    running.child.stdin.end();
    return running;
  }
}
