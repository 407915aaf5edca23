// Confluent's framing of Avro: a zero, the schema's id in four bytes, then the data.
import { BadRecord, CdcError, messageOf, type Retry, Unreachable } from "@cdc/base";
import { type Json, parse } from "@cdc/values";
import { member, textMember } from "../change.ts";
import { Datum } from "./datum.ts";
import { AvroCompiler, type AvroType } from "./schema.ts";

const HEADER_BYTES = 5;
/** Stray bytes name ids that do not exist, and each is remembered. */
const MAX_SCHEMAS = 10_000;

export interface RegistryOptions {
  /** The servers of one registry. The next is tried when one fails. */
  readonly urls: readonly URL[];
  /** `USER:PASSWORD`, for the URLs that name no account. By default, requests have none. */
  readonly account?: string;
  readonly timeoutMs: number;
  readonly retry: Retry;
  readonly warn: (message: string) => void;
}

/**
 * Decoding is synchronous, so it throws this for a schema that it lacks. The caller awaits `fetch` and decodes again.
 */
export class MissingSchema {
  readonly fetch: () => Promise<void>;

  constructor(fetch: () => Promise<void>) {
    this.fetch = fetch;
  }
}

export function isFramed(bytes: Buffer): boolean {
  return bytes.length >= HEADER_BYTES && bytes[0] === 0;
}

/** Returns undefined for what the registry does not have. */
type Getter = (path: string) => Promise<Json | undefined>;

function getterFor({ urls, account: defaultAccount, timeoutMs, retry, warn }: RegistryOptions): Getter {
  let failovers = 0;
  const get: Getter = async (path) => {
    const { origin, pathname, username, password } = urls[failovers % urls.length];
    const account = username ? decodeURIComponent(`${username}:${password}`) : defaultAccount;
    const headers: Record<string, string> = account
      ? { Authorization: `Basic ${Buffer.from(account).toString("base64")}` }
      : {};
    const registry = `the schema registry at ${origin}`;
    const signal = AbortSignal.timeout(timeoutMs);
    const [status, body] = await fetch(origin + pathname.replace(/\/$/, "") + path, {
      headers,
      signal,
    })
      .then(async (response) => [response.status, await response.text()] as const)
      .catch((thrown) => [0, messageOf(thrown.cause ?? thrown)] as const);
    if (status === 200 && body.startsWith("{")) return parse(body);
    // Any web server can say 404. The registry's own codes start so.
    if (status === 404 && /"error_code" ?: ?404\d\d/.test(body)) return undefined;
    if (status === 401 || status === 403) throw new CdcError(`${registry} refuses the account; check --registry-auth`);
    if (status !== 0 && status !== 429 && status < 500)
      throw new CdcError(`${registry} answers ${path} with ${status} and no schema; check --registry`);
    failovers++;
    if (!signal.aborted) throw new Unreachable(`${registry}: ${status || body}`);
    const problem = `${registry} has given no answer for ${timeoutMs / 1000} s`;
    warn(`${problem}; connecting again`);
    throw new Unreachable(problem);
  };
  return (path) => retry.call(() => get(path));
}

async function compileEntry(entry: Json, get: Getter, compiler: AvroCompiler, seen: Set<string>): Promise<AvroType> {
  const kind = textMember(entry, "schemaType") ?? "AVRO";
  if (kind !== "AVRO") throw new BadRecord(`the message's schema is ${kind}, and only Avro can be read`);
  const references = member(entry, "references");
  for (const reference of Array.isArray(references) ? references : []) {
    const [subject, version] = ["subject", "version"].map((name) =>
      encodeURIComponent(String(member(reference, name))),
    );
    const path = `/subjects/${subject}/versions/${version}?deleted=true`;
    if (!seen.has(path))
      await compileEntry((await get(path)) ?? new Map([["schema", '"null"']]), get, compiler, seen.add(path));
  }
  return compiler.compile(parse(textMember(entry, "schema") ?? ""));
}

export class Registry {
  readonly #source: Getter | AvroType;
  readonly #types = new Map<number, AvroType | BadRecord>();

  /** Fetches each schema from the registry when a message first names it. */
  static remote(options: RegistryOptions): Registry {
    return new Registry(getterFor(options));
  }

  /** Reads every value with this one schema, whichever id the message names. */
  static ofSchema(schema: Json): Registry {
    return new Registry(new AvroCompiler().compile(schema));
  }

  private constructor(source: Getter | AvroType) {
    this.#source = source;
  }

  /** Returns the value in Connect's wrapper. */
  decode(bytes: Buffer): Json {
    if (!isFramed(bytes)) {
      const problem =
        bytes.toString("latin1", 0, 4) === "Obj\x01"
          ? "this is an Avro container file, not a message"
          : "the message is not Avro with a schema id before it";
      throw new BadRecord(`${problem}; check --format`);
    }
    const type = this.#typeOf(bytes.readUInt32BE(1));
    const datum = new Datum(bytes.subarray(HEADER_BYTES));
    const payload = type.read(datum);
    // kcat puts a newline after a message that it saves.
    if (!datum.isAtEnd && !(datum.take(1)[0] === 0x0a && datum.isAtEnd)) throw datum.mismatch();
    return type.connect.has("type") && payload !== null
      ? new Map([
          ["schema", type.connect],
          ["payload", payload],
        ])
      : payload;
  }

  /** Returns undefined for a key that is not Avro, though a small integer in 8 bytes looks as if it were. */
  decodeKey(bytes: Buffer): Json | undefined {
    if (!isFramed(bytes) || bytes.readUInt32BE(1) === 0 || typeof this.#source !== "function") return undefined;
    try {
      return this.decode(bytes);
    } catch (thrown) {
      if (thrown instanceof BadRecord) return undefined;
      throw thrown;
    }
  }

  #typeOf(id: number): AvroType {
    const source = this.#source;
    if (typeof source !== "function") return source;
    const type = this.#types.get(id);
    if (type === undefined) throw new MissingSchema(() => this.#fetch(id, source));
    if (type instanceof BadRecord) throw type;
    return type;
  }

  async #fetch(id: number, get: Getter): Promise<void> {
    if (this.#types.size >= MAX_SCHEMAS) this.#types.clear();
    try {
      const entry = await get(`/schemas/ids/${id}`);
      if (entry === undefined) throw new BadRecord(`the schema registry has no schema ${id}; check --registry`);
      this.#types.set(id, await compileEntry(entry, get, new AvroCompiler(), new Set()));
    } catch (thrown) {
      if (!(thrown instanceof BadRecord)) throw thrown;
      this.#types.set(id, thrown);
    }
  }
}
