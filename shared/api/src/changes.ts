// Programs and streams that work on JavaScript values.
import { Transform } from "node:stream";
import { BadRecord, CdcError } from "@cdc/base";
import { Program } from "@cdc/jq";
import { type Change, formatLine, parseLine, toMeta } from "@cdc/lines";
import { ChangeMapper } from "@cdc/operators";
import type { JsonObject } from "@cdc/values";
import ndjson from "ndjson";
import { zoneOf } from "./options.ts";
import type * as Api from "./types.d.ts";
import { toJson, toValue } from "./values.ts";

function programFor(text: string, { variables = {}, timeZone }: Api.ProgramOptions = {}): Program {
  const host = { zone: zoneOf(timeZone), environment: {}, meta: () => new Map([["op", "insert"]]) };
  return new Program({ name: "program", text }, host, { variables: toJson(variables) as JsonObject });
}

function exported({ row, meta }: Change): Api.Change {
  return meta.members === undefined
    ? { row: toValue(row) }
    : { row: toValue(row), meta: toValue(meta.members) as Api.Meta };
}

function imported({ row, meta }: Api.Change): Change {
  return { row: toJson(row), meta: toMeta(toJson(meta ?? null)) };
}

function objectStream(convert: (item: Api.Change | Api.Control) => unknown[], readableObjectMode: boolean): Transform {
  return new Transform({
    writableObjectMode: true,
    readableObjectMode,
    transform(item, _, done) {
      try {
        for (const output of convert(item)) this.push(output);
      } catch (thrown) {
        return done(thrown as Error);
      }
      done();
    },
  });
}

export const compile: typeof Api.compile = (text, options) => {
  const program = programFor(text, options);
  return (input) => {
    const outputs: Api.Value[] = [];
    program.run(toJson(input), (output) => outputs.push(toValue(output)));
    return outputs;
  };
};

export const parseChanges: typeof Api.parseChanges = () => {
  let lineNumber = 0;
  const mapper = (text: string): Api.Change | Api.Control | undefined => {
    lineNumber++;
    try {
      const line = parseLine(Buffer.from(text));
      return line && ("op" in line ? { control: text } : exported(line));
    } catch (cause) {
      throw cause instanceof BadRecord ? new CdcError(`line ${lineNumber}: ${cause.message}`, { cause }) : cause;
    }
  };
  // ndjson's own mapper is JSON.parse, which would round ids and amounts.
  const lines = Object.assign(ndjson.parse(), { mapper });
  // It would also put U+FFFD in the place of bytes that are not UTF-8.
  const decoder = new TextDecoder("utf-8", { fatal: true });
  const feed = (chunk: Buffer | undefined, done: (error?: Error | null) => void): void => {
    try {
      const text = decoder.decode(chunk, { stream: chunk !== undefined });
      if (chunk === undefined) lines.on("end", done).end(text);
      else lines.write(text, done);
    } catch (cause) {
      done(new CdcError(`the input after line ${lineNumber} is not UTF-8`, { cause }));
    }
  };
  const stream = new Transform({
    readableObjectMode: true,
    transform: (chunk, _, done) => feed(chunk, done),
    flush: (done) => feed(undefined, done),
  });
  lines.on("data", (item) => stream.push(item)).on("error", (error) => stream.destroy(error));
  return stream;
};

export const mapChanges: typeof Api.mapChanges = (text, options) => {
  const mapper = new ChangeMapper(programFor(text, options), { keepsMeta: true, filters: false });
  return objectStream((item) => ("control" in item ? [item] : mapper.apply(imported(item)).map(exported)), true);
};

export const stringifyChanges: typeof Api.stringifyChanges = () =>
  objectStream((item) => {
    if ("control" in item) return [`${item.control}\n`];
    const { row, meta } = imported(item);
    return [`${formatLine(meta.members, row)}\n`];
  }, false);
