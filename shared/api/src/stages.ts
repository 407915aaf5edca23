import { CdcError, UsageError } from "@cdc/base";
import {
  aggregateStage,
  dedupeStage,
  type FieldColumn,
  joinStage,
  lookupStage,
  matchStage,
  programSpec,
  programStage,
  readsInput,
} from "@cdc/operators";
import type { LookupTable } from "@cdc/sql";
import { chain as chainStages, type Stage } from "@cdc/stage";
import type { JsonObject } from "@cdc/values";
import {
  AMOUNT,
  BOOLEAN,
  check,
  checkOptions,
  FUNCTION,
  OBJECT,
  oneOf,
  POSITIVE,
  TEXT,
  TEXT_BY_NAME,
  TEXTS,
} from "./checks.ts";
import {
  EVENT_RULES,
  eventOptions,
  fieldOf,
  fieldsOf,
  JQ_RULES,
  jqOptions,
  RECORD_RULES,
  STATE_RULES,
  statefulOptions,
  zoneOf,
} from "./options.ts";
import type * as Api from "./types.d.ts";
import { toJson, toValue } from "./values.ts";

/** Users get an opaque handle, so that the interface between stages is not part of the library's promise. */
const STAGES = new WeakMap<Api.Stage, Stage>();

function handleFor(stage: Stage): Api.Stage {
  const handle = Object.freeze({}) as Api.Stage;
  STAGES.set(handle, stage);
  return handle;
}

export function stageOf(handle: Api.Stage): Stage {
  const stage = STAGES.get(handle);
  if (stage === undefined) throw new UsageError("this is not a stage; make one with map, aggregate, chain or the like");
  return stage;
}

function rowStage(text: string, options: Api.MapOptions, filters: boolean): Api.Stage {
  check("the program", text, TEXT);
  const { keepMeta: keepsMeta, rawOutput: raw, onError, deadLetterFile } = options;
  const spec = programSpec({ name: "program", text }, { ...jqOptions(options), filters, keepsMeta, raw });
  if (readsInput(spec)) throw new UsageError("a stage sees one row at a time; use cdc-map for input and inputs");
  return handleFor(programStage(spec, { onError, deadLetterFile }));
}

export const map: typeof Api.map = (program, options = {}) => {
  checkOptions(options, { ...RECORD_RULES, ...JQ_RULES, rawOutput: BOOLEAN });
  return rowStage(program, options, false);
};

export const filter: typeof Api.filter = (condition, options = {}) => {
  checkOptions(options, { ...RECORD_RULES, ...JQ_RULES });
  return rowStage(condition, options, true);
};

export const dedupe: typeof Api.dedupe = (fields, options = {}) => {
  check("the fields", fields, TEXTS);
  checkOptions(options, STATE_RULES);
  return handleFor(dedupeStage(fieldsOf(fields), { ...statefulOptions(options), isQuiet: true }));
};

export const aggregate: typeof Api.aggregate = (program, options = {}) => {
  check("the program", program, TEXT);
  checkOptions(options, { ...EVENT_RULES, window: OBJECT });
  const { window } = options;
  if (window !== undefined) {
    const kind = oneOf("tumble", "hop", "session");
    checkOptions(window, { kind, sizeMs: POSITIVE, stepMs: POSITIVE });
    check("the window's kind", window.kind, kind);
  }
  return handleFor(aggregateStage({ name: "program", text: program }, { ...eventOptions(options), window }));
};

export const match: typeof Api.match = (steps, options) => {
  check("the steps", steps, TEXTS);
  checkOptions(options, { ...EVENT_RULES, withinMs: POSITIVE, strict: BOOLEAN, select: TEXT });
  const { withinMs, strict: isStrict, select } = options;
  check("withinMs", withinMs, POSITIVE);
  return handleFor(matchStage(steps, { ...eventOptions(options), withinMs, isStrict, select }));
};

export const join: typeof Api.join = (table, options) => {
  check("the table", table, TEXT);
  checkOptions(options, { ...STATE_RULES, left: TEXTS, inner: TEXTS });
  return handleFor(joinStage(table, { ...statefulOptions(options), left: options.left, inner: options.inner }));
};

function pairsOf(columnByField: Readonly<Record<string, string>> = {}): FieldColumn[] {
  return Object.entries(columnByField).map(([field, column]) => ({ field: fieldOf(field), column }));
}

function lookupTableOf(table: Api.LookupTable): LookupTable {
  check("the table", table, OBJECT);
  check("the table's columns", table.columns, TEXTS);
  check("the table's find", table.find, FUNCTION);
  return {
    open: async () => [...table.columns],
    async find(keys) {
      const found = toJson(await table.find(keys.map((key) => key.map(toValue))));
      const isRows = (rows: unknown): boolean => Array.isArray(rows) && rows.every((row) => row instanceof Map);
      if (Array.isArray(found) && found.length === keys.length && found.every(isRows)) return found as JsonObject[][];
      throw new CdcError("the table's find must give one array of rows for each key, in the order of the keys");
    },
    // The caller owns whatever connection the table has.
    close() {},
  };
}

export const lookup: typeof Api.lookup = (table, options) => {
  const own = { on: TEXT_BY_NAME, columns: TEXT_BY_NAME, asOf: TEXT_BY_NAME, timeZone: TEXT };
  checkOptions(options, { ...STATE_RULES, ...own, inner: BOOLEAN, appendOnly: BOOLEAN, cacheMs: AMOUNT });
  const [asOf, ...more] = pairsOf(options.asOf);
  if (more.length > 0) throw new UsageError("asOf takes one field and its column");
  const stage = lookupStage(lookupTableOf(table), {
    ...statefulOptions(options),
    on: pairsOf(options.on),
    columns: Object.entries(options.columns ?? {}),
    asOf,
    zone: zoneOf(options.timeZone),
    isInner: options.inner,
    isAppendOnly: options.appendOnly,
    cacheMs: options.cacheMs,
  });
  return handleFor(stage);
};

export const chain: typeof Api.chain = (first, ...rest) => handleFor(chainStages(stageOf(first), ...rest.map(stageOf)));
