/** A failure that we expect and can explain. Its message names the cause, the place and the way out. */
export class CdcError extends Error {
  readonly exitCode: number = 1;
  /** Running the pipe again unchanged cannot help, or would do harm. */
  readonly isFinal: boolean = false;
}

/** The command line, a setting or a program is wrong, so running it again unchanged cannot help. */
export class UsageError extends CdcError {
  override readonly exitCode = 2;
  override readonly isFinal = true;
}

/** A failure that only follows from the end of another stage, which has the cause. */
export class SecondaryFailure extends CdcError {}

/**
 * One record cannot be processed, and the others can. The message holds the cause and the way out; whoever
 * knows where the record came from adds the place, and applies `--on-error`.
 */
export class BadRecord extends CdcError {}

export function messageOf(thrown: unknown): string {
  if (thrown instanceof AggregateError && thrown.message === "") return messageOf(thrown.errors[0]);
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  return thrown instanceof Error && "code" in thrown && typeof thrown.code === "string" ? thrown.code : undefined;
}

/** Shortens users' data for a message. */
export function clip(text: string, maxLength = 80): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

/** Users' text in a message: quoted, on one line and short. */
export function quote(text: string): string {
  return JSON.stringify(clip(text));
}

/** Users' text in a command that a message offers. */
export function shellWord(text: string): string {
  return /^[\w./:@][\w./:@-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
