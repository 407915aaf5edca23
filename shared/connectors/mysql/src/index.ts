export { readUtf8 } from "./charsets.ts";
export { checkChoices, uncheckedChoices, withExactChoices } from "./choices.ts";
export { MYSQL_INTEGERS, mysqlType } from "./column-types.ts";
export { connectMysql, dropMysql, errnoOf, MYSQL_NAMES, type MysqlAccount, mysqlTrouble } from "./connection.ts";
export { coreOf, MySql, quotedName, socketOf } from "./database.ts";
export { type ColumnDefinition, type Definition, GEOMETRY_TYPES, TEXT_TYPES, typeNameOf } from "./definition.ts";
export { MYSQL } from "./dialect.ts";
export { BASES } from "./fields.ts";
export { base64Json, bitsJson, geometryJson, identifier, literal, type Spelling, timeJson } from "./values.ts";
