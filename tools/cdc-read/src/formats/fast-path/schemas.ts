import { type Input, Literal, Prefix, Scanner } from "@cdc/values";
import { textMember } from "../change.ts";
import { type Layout, layoutOf } from "../connect.ts";

const OPENING = new Literal('{"schema":');
const PAYLOAD = new Literal('"payload":');
const MAX_SCHEMAS = 64;
const schemas = new Scanner();

/** Finds the payload of Connect's wrapper. A schema is parsed once, and known by its bytes from then on. */
export class Schemas<Reader> {
  /** Where the payload is, after `readerFor`. */
  start = 0;
  end = 0;
  readonly #compile: (layout: Layout | undefined) => Reader;
  readonly #bare: Reader;
  /** The one that was used last is first. */
  readonly #known: { readonly prefix: Prefix; readonly reader: Reader }[] = [];

  constructor(compile: (layout: Layout | undefined) => Reader) {
    this.#compile = compile;
    this.#bare = compile(undefined);
  }

  /** A value that is not wrapped in the usual way is its own payload. The payload is not checked here. */
  readerFor(input: Input, start: number, end: number): Reader {
    this.start = start;
    this.end = end;
    if (!OPENING.isAt(input, start, end)) return this.#bare;
    const known = this.#known;
    let at = 0;
    while (at < known.length && !known[at].prefix.isAt(input, start, end - 1)) at++;
    if (input.bytes[end - 1] !== 0x7d) return this.#bare;
    if (at === known.length) {
      if (!this.#addSchema(input, start, end)) return this.#bare;
    } else if (at > 0) known.unshift(...known.splice(at, 1));
    this.start = start + known[0].prefix.length;
    this.end = end - 1;
    return known[0].reader;
  }

  #addSchema(input: Input, start: number, end: number): boolean {
    const schemaStart = start + OPENING.length;
    const schemaEnd = schemas.skip(input, schemaStart, end, 1);
    if (schemaEnd < 0 || input.bytes[schemaEnd] !== 0x2c || !input.isUtf8(schemaStart, schemaEnd)) return false;
    const payload = schemaEnd + (input.bytes[schemaEnd + 1] === 0x20 ? 2 : 1);
    const schema = input.parse(schemaStart, schemaEnd);
    if (!PAYLOAD.isAt(input, payload, end) || textMember(schema, "type") !== "struct") return false;
    const layout = layoutOf(schema);
    if (layout !== undefined && layout.kind !== "struct") return false;
    this.#known.unshift({
      prefix: new Prefix(input.bytes.subarray(start, payload + PAYLOAD.length)),
      reader: this.#compile(layout),
    });
    this.#known.length = Math.min(this.#known.length, MAX_SCHEMAS);
    return true;
  }
}
