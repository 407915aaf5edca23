// The three jobs as one would write them with the ndjson package. Usage: node script.js read|wager|filter
import { Transform } from "node:stream";
import ndjson from "ndjson";

/** @typedef {{ $numberDecimal?: string, $date?: number } & Record<string, unknown>} Fields */

/** @param {unknown} amount */
const money = (amount) => Number(/** @type {Fields} */ (amount).$numberDecimal ?? amount);
/** @param {unknown} time */
const instant = (time) =>
  time === null ? null : new Date(Number(/** @type {Fields} */ (time).$date ?? time)).toISOString();

/** @type {Record<string, (row: Fields) => unknown>} */
const JOBS = {
  read({ payload }) {
    const row = /** @type {Fields} */ (payload);
    row.beginTime = instant(row.beginTime);
    row.endTime = instant(row.endTime);
    row.lastUpdateTime = instant(row.lastUpdateTime);
    return row;
  },
  wager(row) {
    if (Number(row.version) < 1) return undefined;
    const [bet, win] = [money(row.totalBet), money(row.totalWin)];
    return {
      wager_id: row._id,
      game_id: row.gameId,
      game_session_id: row.gameSessionId,
      user_id: row.userId,
      version: row.version,
      total_bet: bet,
      total_win: win,
      total_lose: money(row.totalLose),
      begin_time: instant(row.beginTime),
      end_time: instant(row.endTime),
      last_update_time: instant(row.lastUpdateTime),
      is_completed: row.endTime !== null,
      event_count: row.version,
      net_amount: Math.round((bet - win) * 100) / 100,
      processed_at: new Date().toISOString(),
    };
  },
  filter: (row) => (row.status === "settled" ? row : undefined),
};

const job = JOBS[process.argv[2]];
const mapping = new Transform({ objectMode: true, transform: (row, _, done) => done(null, job(row)) });
process.stdin.pipe(ndjson.parse()).pipe(mapping).pipe(ndjson.stringify()).pipe(process.stdout);
