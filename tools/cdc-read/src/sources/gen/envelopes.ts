import type { Wager } from "./wagers.ts";

export const ENVELOPES = ["none", "connect", "debezium"] as const;

/** Spells a wager as one message, in ASCII. */
export type Serializer = (wager: Readonly<Wager>) => string;

function money(cents: number): string {
  const rest = cents % 100;
  return `${(cents - rest) / 100}${rest < 10 ? ".0" : "."}${rest}`;
}

/** Prints the time in two halves, because small integers print much faster than doubles. */
function epoch(ms: number): string {
  const low = ms % 1e6;
  return `${(ms - low) / 1e6}${String(1e6 + low).slice(1)}`;
}

function document(
  wager: Readonly<Wager>,
  id: string,
  amount: (cents: number) => string,
  time: (ms: number) => string,
): string {
  const settled = wager.version === wager.lastVersion;
  const updated = time(wager.updatedMs);
  return (
    `{"_id":${id},"gameId":"${wager.game}","gameSessionId":"gs-${wager.session}","userId":"user-${wager.user}",` +
    `"version":${wager.version},"totalBet":${amount(wager.betCents)},"totalWin":${amount(wager.winCents)},` +
    `"totalLose":${amount(Math.max(wager.betCents - wager.winCents, 0))},"beginTime":${time(wager.beginMs)},` +
    `"endTime":${settled ? updated : "null"},"lastUpdateTime":${updated},"status":"${settled ? "settled" : "open"}",` +
    `"currency":"${wager.currency}","operatorId":"op-${wager.user % 7}",` +
    `"client":{"device":"${wager.device}","country":"${wager.country}","build":"4.${wager.user % 19}.0"},` +
    `"tags":["real-money","${wager.user % 10 === 0 ? "vip" : "regular"}"]}`
  );
}

const AMOUNTS = {
  number: money,
  text: (cents: number): string => `"${money(cents)}"`,
  decimal: (cents: number): string => `{"$numberDecimal":"${money(cents)}"}`,
};

const TIMES = { number: epoch, date: (ms: number): string => `{"$date":${epoch(ms)}}` };

function plain(wager: Readonly<Wager>): string {
  return document(wager, `"${wager.id}"`, AMOUNTS[wager.amounts], TIMES[wager.times]);
}

/** What Debezium's ExtractNewDocumentState leaves: decimals as text, dates as Connect timestamps. */
function connect(): Serializer {
  const of = (type: string, ...names: string[]): object[] => names.map((field) => ({ type, optional: true, field }));
  const timestamp = { type: "int64", optional: true, name: "org.apache.kafka.connect.data.Timestamp", version: 1 };
  const fields = [
    ...of("string", "_id", "gameId", "gameSessionId", "userId"),
    ...of("int32", "version"),
    ...of("string", "totalBet", "totalWin", "totalLose"),
    ...["beginTime", "endTime", "lastUpdateTime"].map((field) => ({ ...timestamp, field })),
    ...of("string", "status", "currency", "operatorId"),
    { type: "struct", fields: of("string", "device", "country", "build"), optional: true, field: "client" },
    { type: "array", items: { type: "string", optional: true }, optional: true, field: "tags" },
  ];
  const schema = JSON.stringify({ type: "struct", fields, optional: false, name: "mongo.casino.wagers" });
  return (wager) => `{"schema":${schema},"payload":${document(wager, `"${wager.id}"`, AMOUNTS.text, epoch)}}`;
}

/** Debezium's MongoDB connector with schemas off: the document travels as a string of Extended JSON. */
function debezium(wager: Readonly<Wager>): string {
  const after = document(wager, `{"$oid":"${wager.id}"}`, AMOUNTS[wager.amounts], TIMES[wager.times]);
  const op = wager.updatedMs === wager.beginMs ? "c" : "u";
  return (
    `{"before":null,"after":${JSON.stringify(after)},"updateDescription":null,` +
    `"source":{"version":"2.7.0.Final","connector":"mongodb","name":"mongo","ts_ms":${epoch(wager.updatedMs)},` +
    `"snapshot":"false","db":"casino","sequence":null,"collection":"wagers","ord":1,"lsid":null,"txnNumber":null},` +
    `"op":"${op}","ts_ms":${epoch(wager.updatedMs + 12)},"transaction":null}`
  );
}

export function serializerFor(envelope: (typeof ENVELOPES)[number]): Serializer {
  return envelope === "none" ? plain : envelope === "connect" ? connect() : debezium;
}
