// Generates tables for MySQL and MariaDB, and the transactions that change them.
import type { Random } from "../../../test/support/random.ts";
import { range } from "../../../test/support/rows.ts";
import type { Cases } from "./every-type.ts";

const IDS = 12;
const NOT_IN_KEYS = /text|blob|json|point|geometry|COMPRESSED|\((255|300)\)/;

interface Kind {
  /** More columns and indexes, and what follows the list. */
  readonly more?: string;
  readonly options?: string;
  /** The integer columns that it adds. */
  readonly added?: string[];
  readonly only?: "MariaDB" | "MySQL";
  /** The types and the keys that it cannot have. */
  readonly lacks?: RegExp;
  readonly lacksKeys?: RegExp;
}

const KINDS: Kind[] = [
  {},
  { options: "ENGINE = MyISAM", lacksKeys: /DESC/ },
  { options: "ENGINE = Aria", only: "MariaDB" },
  { options: "ENGINE = MEMORY", lacks: NOT_IN_KEYS, lacksKeys: /DESC|word/ },
  { options: "ROW_FORMAT = COMPRESSED" },
  { options: "PARTITION BY KEY (id) PARTITIONS 2", lacks: /point|geometry/ },
  { options: "WITH SYSTEM VERSIONING", only: "MariaDB" },
  { more: "long_text text UNIQUE", added: ["long_text"], only: "MariaDB" },
  { more: "long_text text UNIQUE", options: "WITH SYSTEM VERSIONING", added: ["long_text"], only: "MariaDB" },
  { more: "INDEX ((id + 1))", only: "MySQL" },
  { more: "unseen int DEFAULT 7 INVISIBLE", added: ["unseen"] },
  { more: "twice int AS (id * 2) VIRTUAL, thrice int AS (id * 3) STORED", added: ["twice", "thrice"] },
];

/** `k` has a generated type, and `word` is text. */
const KEYS = [
  "",
  "PRIMARY KEY (id)",
  "PRIMARY KEY (id DESC)",
  "PRIMARY KEY (k, id)",
  "PRIMARY KEY (id, k)",
  "PRIMARY KEY (word(2), id)",
  "UNIQUE (id)",
];

export interface Generated {
  readonly name: string;
  readonly create: string;
  /** Each with the place of its type among the cases, if it has one. */
  readonly columns: { readonly name: string; readonly type?: number }[];
  /** A statement that changes some of its rows. */
  write(): string;
  insert(): string;
}

export function generateTable(random: Random, name: string, server: string, cases: Cases): Generated {
  const kind = random.pick(KINDS.filter(({ only }) => only === undefined || only === server));
  const key = random.pick(KEYS.filter((shape) => !kind.lacksKeys?.test(shape)));
  const types = range(0, cases.length).filter((at) => !kind.lacks?.test(cases[at][0]));
  // A zero date in a key stays text.
  const keyTypes = types.filter(
    (at) => !NOT_IN_KEYS.test(cases[at][0]) && cases[at][1].every(([, json]) => json !== "null"),
  );
  const typed = [
    { name: "k", type: random.pick(keyTypes) },
    ...range(0, 4).map((at) => ({ name: `c${at}`, type: random.pick(types) })),
  ];
  const pickValue = ({ name, type }: (typeof typed)[number]) =>
    name !== "k" && random.chance(0.15) ? "NULL" : random.pick(cases[type][1])[0];
  const row = () => `(${random.below(IDS)}, '${100 + random.below(30)}', ${typed.map(pickValue)})`;
  const into = () => `INTO ${name} (id, word, ${typed.map(({ name }) => name)}) VALUES ${range(0, 3).map(row)}`;
  const some = () => `WHERE id % 4 = ${random.below(4)}`;
  const assignment = () => {
    const column = random.pick(typed);
    return `${column.name} = ${pickValue(column)}`;
  };
  const insert = () => `INSERT IGNORE ${into()}`;
  const writes = [
    insert,
    insert,
    () => `REPLACE ${into()}`,
    () => `INSERT IGNORE ${into()} ON DUPLICATE KEY UPDATE ${assignment()}`,
    () => `UPDATE IGNORE ${name} SET ${assignment()} ${some()}`,
    () => `UPDATE IGNORE ${name} SET id = id + 1 ${some()}`,
    () => `DELETE FROM ${name} ${some()}`,
  ];
  const declared = typed.map(
    ({ name, type }) => `${name} ${cases[type][0].replace(/ NULL$/, name === "k" ? "" : "$&")}`,
  );
  const items = ["id int NOT NULL", "word varchar(9)", ...declared, kind.more, key].filter(Boolean);
  return {
    name,
    create: `CREATE TABLE ${name} (${items.join(", ")}) ${kind.options ?? ""}`,
    columns: [{ name: "id" }, { name: "word" }, ...typed, ...(kind.added ?? []).map((name) => ({ name }))],
    write: () => random.pick(writes)(),
    insert,
  };
}

/** One session's statements. A temporary table makes the server log what it rolls back. */
export function generateTransaction(random: Random, tables: readonly Generated[]): string {
  const writes = (among = tables) =>
    range(0, 1 + random.below(3))
      .map(() => random.pick(among).write())
      .join("; ");
  const withSavepoints = tables.filter(({ create }) => !create.includes("Aria"));
  const temporary = random.chance(0.6) ? "CREATE TEMPORARY TABLE scratch (n int);" : "";
  const ending = random.pick(["COMMIT", "COMMIT", "ROLLBACK"]);
  const { name, create } = random.pick(tables);
  return random.pick([
    writes,
    writes,
    () => `BEGIN; ${writes()}; ${temporary} ${ending}`,
    () =>
      `BEGIN; ${writes(withSavepoints)}; SAVEPOINT a; ${writes()}; ${temporary} ROLLBACK TO a; ${writes()}; ${ending}`,
    () => `XA START 'x'; ${writes()}; XA END 'x'; XA PREPARE 'x'; XA ${ending} 'x'`,
    () => (random.chance(0.3) && !create.includes("VERSIONING") ? `TRUNCATE ${name}` : `ALTER TABLE ${name} FORCE`),
  ])();
}
