import {
  CdcError,
  type Counts,
  codeOf,
  type Environment,
  type Failure,
  type Io,
  messageOf,
  noCounts,
  QuietExit,
  statOf,
  writeAll,
} from "@cdc/base";
import { fileChunks, pipeChunks, readChunks } from "./chunks.ts";

/** A supervisor may signal a process and its group, so only a later signal means that somebody is impatient. */
const SAME_SIGNAL_MS = 1000;
const PROGRESS_MS = 1000;
const STREAMS = ["stdin", "stdout", "stderr"] as const;
const CLEAR_LINE = "\r\x1b[K";

function ignore(): void {}

function writeFailure(cause: unknown): Error {
  if (/EPIPE|ECONNRESET|ERR_STREAM_DESTROYED/.test(codeOf(cause) ?? "")) return new QuietExit(0);
  return new CdcError(`cannot write the output: ${messageOf(cause)}`, { cause });
}

function kindOf(fd: number): "file" | "pipe" | "terminal" {
  const stats = statOf(fd);
  if (stats?.isFIFO() || stats?.isSocket()) return "pipe";
  return stats?.isCharacterDevice() && process[STREAMS[fd]].isTTY ? "terminal" : "file";
}

export class ProcessIo implements Io {
  readonly counts: Counts = noCounts();
  readonly secrets: string[] = [];
  readonly tool: string;
  environment: Environment = process.env;
  readonly exitHooks: Parameters<Io["atExit"]>[0][] = [];
  readonly #input = kindOf(0);
  readonly #output = kindOf(1);
  readonly inputIsPipe = this.#input === "pipe";
  readonly outputIsTerminal = this.#output === "terminal";
  #progressShown = false;

  constructor(name: string) {
    this.tool = name;
  }

  input(): AsyncIterable<Buffer> {
    if (this.#input === "file") return fileChunks(0);
    return this.#input === "pipe" && !process.versions.deno ? pipeChunks(0) : process.stdin;
  }

  inputNow(): Iterable<Buffer> {
    return readChunks(0, null);
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.#output === "file" || bytes.length === 0) return this.writeNow(bytes);
    // A failed write also reports to its callback, which is where it is handled.
    if (!process.stdout.listeners("error").includes(ignore)) process.stdout.on("error", ignore);
    this.counts.bytesOut += bytes.length;
    await this.counts.blocked.time(
      new Promise<void>((resolve, reject) => {
        process.stdout.write(bytes, (error) => (error ? reject(writeFailure(error)) : resolve()));
      }),
    );
  }

  writeNow(bytes: Uint8Array): void {
    this.counts.bytesOut += bytes.length;
    try {
      writeAll(1, bytes);
    } catch (thrown) {
      throw writeFailure(thrown);
    }
  }

  warn(message: string): void {
    this.log(`${this.tool}: ${this.line(message)}\n`);
  }

  line(message: string): string {
    return this.redact(message)
      .replace(/\s*[\r\n]\s*/g, " ")
      .replace(/\p{Cc}/gu, " ");
  }

  redact(text: string): string {
    const hidden = this.secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
    return hidden.replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, "$1***@").replace(/(password=)[^\s&"]*/gi, "$1***");
  }

  log(text: string): void {
    try {
      writeAll(2, Buffer.from(this.#progressShown ? CLEAR_LINE + text : text));
    } catch {
      // With stderr closed, there is nowhere left to report this.
    }
    this.#progressShown = false;
  }

  /** Only the last stage of a pipe shows progress, and not among its own lines. */
  showProgress(writesLines: boolean): void {
    if ((writesLines && this.#output !== "file") || kindOf(2) !== "terminal") return;
    let before = 0;
    const show = (): void => {
      const { rowsIn, rowsOut, skipped } = this.counts;
      this.log(`${this.tool}: ${rowsIn} in, ${rowsOut} out, ${skipped} skipped, ${rowsIn - before}/s`);
      this.#progressShown = true;
      before = rowsIn;
    };
    setInterval(show, PROGRESS_MS).unref();
  }

  atExit(work: (failure: Failure | undefined) => Promise<unknown>): void {
    this.exitHooks.push(work);
  }

  onSignal(drain: (exitCode: number) => void): void {
    let firstMs: number | undefined;
    for (const [signal, exitCode] of [
      ["SIGINT", 130],
      ["SIGTERM", 143],
    ] as const) {
      process.on(signal, () => {
        if (firstMs === undefined) drain(exitCode);
        firstMs ??= Date.now();
        if (Date.now() - firstMs > SAME_SIGNAL_MS) process.exit(exitCode);
      });
    }
  }
}
