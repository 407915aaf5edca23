// One run of the supervised command, in a process group of its own.
import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { CdcError, codeOf, type Environment, type Failure, messageOf, RUN_FOLDER, sleep, statOf } from "@cdc/base";
import { failuresIn } from "@cdc/cli";
import { type StageReport, stageReports } from "@cdc/job";

const GRACE_SECONDS = 10;
const POLL_MS = 20;
/** Wrong usage, and the shell's codes for a command that it cannot run. */
const USAGE_CODES = [2, 126, 127];

/** bash runs a trap only once its pipe has ended, so it waits for a drain, and starts nothing after it. */
const PRELUDE = `set -eEo pipefail; trap 'exit $?' INT TERM; trap 'echo "\${PIPESTATUS[@]}" >> "$${RUN_FOLDER}/codes"' ERR; `;

/** Ends the group if its input ends without a line, which means that the supervisor was killed. */
const WATCHDOG = `read -r _ && exit; kill -TERM "-$1"
for _ in $(seq ${10 * GRACE_SECONDS}); do kill -0 "-$1" || break; sleep 0.1; done; kill -KILL "-$1"; rm -rf "$2"`;

export interface PipeResult {
  readonly exitCode: number;
  /** Undefined after a success. */
  readonly cause: Omit<Failure, "isSecondary"> | undefined;
}

function isShellScript(path: string): boolean {
  try {
    return statOf(path)?.isFile() === true && /^(?!#!|\x7fELF)|^#!.*\b(ba)?sh\b/.test(readFileSync(path, "latin1"));
  } catch {
    // A command can be too long for a path, and bash reports a file that it cannot read.
    return false;
  }
}

export class Pipe {
  readonly ended: Promise<PipeResult>;
  readonly #folder = mkdtempSync(join(tmpdir(), "cdc-run-"));
  readonly #child: ChildProcess;
  readonly #isScript: boolean;
  #failedMs: number | undefined;

  /** `words` are a shell's command, a script with its arguments, or a program with its arguments. */
  constructor(words: readonly string[], environment: Environment) {
    const [first] = words;
    this.#isScript = isShellScript(first);
    const [text, ...rest] = this.#isScript
      ? ['. "$0"', first.includes("/") ? first : `./${first}`, ...words.slice(1)]
      : words.length === 1
        ? [first, "cdc-job"]
        : ['"$@"', "cdc-job", ...words];
    const env = { ...environment, [RUN_FOLDER]: this.#folder };
    this.#child = spawn("bash", ["-c", PRELUDE + text, ...rest], { env, stdio: "inherit", detached: true });
    this.ended = this.#waitForExit();
  }

  signal(name: NodeJS.Signals | 0): boolean {
    try {
      return this.#child.pid !== undefined && process.kill(-this.#child.pid, name);
    } catch {
      // No process of the group is left to be signalled.
      return false;
    }
  }

  stages(): StageReport[] {
    try {
      return stageReports(this.#folder);
    } catch (thrown) {
      // The folder is removed as soon as the pipe has ended.
      if (codeOf(thrown) === "ENOENT") return [];
      throw thrown;
    }
  }

  /**
   * Kills a pipe that is still running long after one of its stages failed, as a third-party stage may do for ever. A
   * script is left alone, since it may go on after a failure by design. The supervisor calls this often.
   */
  killIfStuck(): void {
    if (this.#isScript) return;
    this.#failedMs ??= failuresIn(this.#folder).length > 0 ? Date.now() : undefined;
    if (Date.now() - (this.#failedMs ?? Infinity) > 1000 * GRACE_SECONDS) this.signal("SIGKILL");
  }

  async #waitForExit(): Promise<PipeResult> {
    const child = this.#child;
    const watchdog =
      child.pid === undefined
        ? undefined
        : spawn("bash", ["-c", WATCHDOG, "cdc-job", String(child.pid), this.#folder], {
            stdio: ["pipe", "ignore", "ignore"],
            detached: true,
          });
    // The watchdog is only a safety net, so the pipe runs even if it cannot be started or has gone.
    watchdog?.on("error", () => {}).stdin?.on("error", () => {});
    try {
      const exitCode = await new Promise<number>((resolve, reject) => {
        child.on("error", (cause) =>
          reject(new CdcError(`cannot start bash, which runs the pipe: ${messageOf(cause)}`, { cause })),
        );
        child.on("exit", (code, signal) => resolve(code ?? 128 + constants.signals[signal ?? "SIGKILL"]));
      });
      // An orphan that has ended stays in the group until it is reaped, so the wait for the others is short.
      this.signal("SIGTERM");
      for (const giveUpMs = Date.now() + 200 * GRACE_SECONDS; this.signal(0) && Date.now() < giveUpMs; )
        await sleep(POLL_MS);
      this.signal("SIGKILL");
      return { exitCode, cause: exitCode === 0 ? undefined : this.#causeOf(exitCode) };
    } finally {
      watchdog?.stdin?.end("\n");
      rmSync(this.#folder, { recursive: true, force: true });
    }
  }

  #causeOf(exitCode: number): PipeResult["cause"] {
    const failures = failuresIn(this.#folder);
    const own = failures.find(({ isFinal }) => isFinal) ?? failures.find(({ isSecondary }) => !isSecondary);
    if (own !== undefined) return own;
    const path = join(this.#folder, "codes");
    const [line] =
      statOf(path) === undefined ? [String(exitCode)] : readFileSync(path, "utf8").trim().split("\n").reverse();
    const codes = line.split(" ").map(Number);
    const isFinal = codes.some((code) => USAGE_CODES.includes(code));
    const at = codes.findIndex((code) => (isFinal ? USAGE_CODES.includes(code) : code > 128 && code !== 141));
    if (at < 0 && failures.length > 0) return failures[0];
    const code = codes[at] ?? exitCode;
    const signal = Object.entries(constants.signals).find(([, number]) => number === code - 128)?.[0];
    const who = at >= 0 && codes.length > 1 ? `stage ${at + 1} of the pipe` : "the pipe";
    return {
      tool: "cdc-job",
      message: `${who} ${signal ? `was killed by ${signal}` : `ended with exit code ${code}`}`,
      isFinal,
      isUsage: isFinal,
    };
  }
}
