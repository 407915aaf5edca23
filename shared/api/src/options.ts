// Turns the library's options, which are plain JavaScript values, into those of the operators.
import { quote, UsageError } from "@cdc/base";
import { type Field, parseField } from "@cdc/lines";
import { type EventOptions, type JqOptions, SOURCE_TIME, type StatefulOptions } from "@cdc/operators";
import { findZone, type JsonObject, stringify, type Zone } from "@cdc/values";
import { AMOUNT, BOOLEAN, OBJECT, oneOf, POSITIVE, type Rules, TEXT, TEXTS } from "./checks.ts";
import type * as Api from "./types.d.ts";
import { toJson } from "./values.ts";

export const RECORD_RULES: Rules<Api.RecordOptions> = {
  onError: oneOf("stop", "skip"),
  deadLetterFile: TEXT,
  keepMeta: BOOLEAN,
};

export const JQ_RULES: Rules<Api.JqOptions> = {
  variables: OBJECT,
  timeZone: TEXT,
  libraryPaths: TEXTS,
  environment: OBJECT,
};

export const STATE_RULES: Rules<Api.StateOptions> = {
  ...RECORD_RULES,
  everyMs: AMOUNT,
  memoryBytes: POSITIVE,
  ttlMs: AMOUNT,
  partitionedBy: TEXTS,
};

export const EVENT_RULES: Rules<Api.EventOptions> = {
  ...STATE_RULES,
  ...JQ_RULES,
  by: TEXTS,
  where: TEXT,
  time: TEXT,
  timeUnit: oneOf("s", "ms", "us"),
  latenessMs: AMOUNT,
  idleMs: AMOUNT,
  lateFile: TEXT,
  emit: oneOf("changes", "closed"),
  final: BOOLEAN,
  appendOnly: BOOLEAN,
};

export function zoneOf(name = "UTC"): Zone {
  const zone = findZone(name);
  if (zone === undefined)
    throw new UsageError(`${quote(name)} is no time zone; give one such as Asia/Bangkok or +07:00`);
  return zone;
}

export function fieldOf(text: string): Field {
  const field = parseField(text);
  if (field === undefined)
    throw new UsageError(`${quote(text)} is no field; give a name, or a path such as .client.country`);
  return field;
}

export function fieldsOf(texts: readonly string[] = []): Field[] {
  const fields = texts.map(fieldOf);
  const twice = fields.find(({ name }, at) => fields.findIndex((other) => other.name === name) < at);
  if (twice !== undefined) throw new UsageError(`two fields have the name ${quote(twice.name)}; rename one with map`);
  return fields;
}

export function jqOptions({ variables = {}, timeZone, libraryPaths, environment }: Api.JqOptions): JqOptions {
  return {
    variables: [...(toJson(variables) as JsonObject)].map(([name, value]) => [name, stringify(value)]),
    zone: zoneOf(timeZone),
    searchPaths: libraryPaths,
    environment,
  };
}

export function statefulOptions(options: Api.StateOptions): StatefulOptions {
  const { onError, deadLetterFile, keepMeta, everyMs, memoryBytes, ttlMs } = options;
  const partitionedBy = fieldsOf(options.partitionedBy);
  return { onError, deadLetterFile, keepsMeta: keepMeta, everyMs, memoryBytes, ttlMs, partitionedBy };
}

export function eventOptions(options: Api.EventOptions): EventOptions {
  const { where, time, timeUnit, latenessMs, idleMs, lateFile, emit } = options;
  return {
    ...statefulOptions(options),
    ...jqOptions(options),
    by: fieldsOf(options.by),
    where,
    time: time === undefined || time === SOURCE_TIME ? time : fieldOf(time),
    timeUnit,
    latenessMs,
    idleMs,
    lateFile,
    emit,
    isFinal: options.final,
    isAppendOnly: options.appendOnly,
  };
}
