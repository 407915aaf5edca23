// `npm run servers`: a broker and a simulator on their usual ports, with wagers to load, until Ctrl-C.
import { execFileSync } from "node:child_process";
import { parseArgs } from "node:util";
import { kafkaProblem } from "./kafka.ts";
import { startWagerServers } from "./wagers.ts";

const { values } = parseArgs({ options: { "free-ports": { type: "boolean" } } });
const problem = await kafkaProblem();
if (problem !== undefined) {
  console.error(`cannot start Kafka: ${problem}`);
  process.exit(1);
}

const servers = await startWagerServers(values["free-ports"] ? {} : { kafkaPort: 9092, httpPort: 8030, sqlPort: 9030 });
const wagers = execFileSync("cdc-read", "gen wagers --rows 1000 --envelope debezium --format json".split(" "), {
  encoding: "utf8",
});
const messages = wagers
  .trim()
  .split("\n")
  .map((value) => ({ key: JSON.stringify({ id: JSON.stringify(JSON.parse(JSON.parse(value).after)._id) }), value }));
await (await servers.admin.producer()).send({ topic: "wagers", messages });
await servers.admin.close();

// The data is gone with the servers, so a job's positions must go too.
const state = `${servers.broker.folder}/jobs`;
for (const [name, value] of Object.entries({ ...servers.env, CDC_STATE: state }))
  console.log(`export ${name}='${value}'`);
console.error(
  `Kafka has ${messages.length} messages in the topic wagers, and the StarRocks simulator an empty ods_wagers. Ctrl-C stops both.`,
);

const table = servers.simulator.database.tables.get("ods_wagers");
let shown = 0;
setInterval(() => {
  if (table.rows.size !== shown) console.error(`ods_wagers has ${table.rows.size} rows`);
  shown = table.rows.size;
}, 500);
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => servers.stop().then(() => process.exit(0)));
