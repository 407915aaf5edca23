// Which folder a row goes to. Hive's layout is TABLE/name=value/name=value.
import { BadRecord, quote } from "@cdc/base";
import { type Field, type LineScanner, valueIn, valueInScanned } from "@cdc/lines";
import { type Input, type Json, textOf } from "@cdc/values";

const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";
const MAX_NAME_BYTES = 255;
/** An object's name has 1,024 bytes, for the place and the file's own name too. */
const MAX_FOLDER_BYTES = 700;
const MAX_REMEMBERED = 10_000;

/** Keeps letters, digits and a few signs. No name made of it can lead to another folder, or hide its files. */
export function escaped(text: string): string {
  if (/\p{Surrogate}/u.test(text))
    throw new BadRecord(`${quote(text)} holds half of a UTF-16 pair, which no folder's name can`);
  return text.replace(/^\.|^N(?=ULL$)|^_(?=_HIVE_)|[^\p{L}\p{N}._-]/giu, (character) =>
    Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}

export class Layout {
  /** The fields that are in the folder's name, and so not in the files. BigQuery refuses a table that has both. */
  readonly omits: ReadonlySet<string>;
  readonly #fields: readonly Field[];
  /** Each field's folder names, by its value's text. */
  readonly #names: Map<string | null, string>[];

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
    this.#names = fields.map(() => new Map());
    this.omits = new Set(fields.flatMap(({ path }) => (path.length === 1 ? [path[0]] : [])));
  }

  get isFlat(): boolean {
    return this.#fields.length === 0;
  }

  /** `table` is a folder, or empty. The result ends in a slash unless it is empty. */
  folderOf(table: string, row: Json): string {
    return this.#folder(table, (field) => valueIn(row, field) ?? null);
  }

  /** Undefined where `folderOf` would throw. */
  folderOfScanned(table: string, input: Input, scanner: LineScanner): string | undefined {
    if (this.isFlat) return table;
    try {
      return this.#folder(table, (field) => valueInScanned(input, scanner, field));
    } catch (thrown) {
      if (thrown instanceof BadRecord) return undefined;
      throw thrown;
    }
  }

  /** The folder of a table whose name may be `a/b`, where the user's template says so. */
  static tableFolder(name: string): string {
    return name === ""
      ? ""
      : `${name
          .split("/")
          .map((segment) => fitting(escaped(segment)))
          .join("/")}/`;
  }

  #folder(table: string, valueFor: (field: Field) => Json): string {
    let folder = table;
    for (const [at, field] of this.#fields.entries()) {
      const value = valueFor(field);
      const text = value === null ? null : textOf(value);
      const names = this.#names[at];
      if (names.size === MAX_REMEMBERED) names.clear();
      if (!names.has(text))
        names.set(text, `${fitting(`${escaped(field.name)}=${text === null ? NULL_PARTITION : escaped(text)}`)}/`);
      folder += names.get(text);
    }
    if (3 * folder.length > MAX_FOLDER_BYTES) fitting(folder, MAX_FOLDER_BYTES);
    return folder;
  }
}

function fitting(name: string, maxBytes = MAX_NAME_BYTES): string {
  if (Buffer.byteLength(name) <= maxBytes) return name;
  throw new BadRecord(
    `the folder ${quote(name)} would be more than ${maxBytes} bytes long; shorten the value with cdc-map`,
  );
}
