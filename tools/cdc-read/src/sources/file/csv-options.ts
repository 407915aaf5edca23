/** What PostgreSQL's and MySQL's text exports write for a null. */
export const EXPORT_NULL = "\\N";

export interface CsvOptions {
  /** By default it is detected from the start of the file. */
  readonly separator: string | undefined;
  /** The number of the row that names the columns, from 1. By default it is detected. */
  readonly headerRow: number | undefined;
  /** The columns of a file that has no header. It is empty for a file that has one. */
  readonly columns: readonly string[];
  /** An unquoted field with this text is null. By default no field is. */
  readonly nullText: string | undefined;
  /** By default a backslash is plain text, but a file that looks like a database's export is reported. */
  readonly escape: "backslash" | "none" | undefined;
  /** What encloses the fields of a file with backslash escapes. By default it is detected. */
  readonly quote: "double" | "none" | undefined;
  /** The columns that `--types` names. */
  readonly typed: readonly string[];
}
