CREATE MACRO money(x) AS (CASE WHEN starts_with(x, '{') THEN x::JSON ->> '$."$numberDecimal"' ELSE x END)::DECIMAL(18, 2);
CREATE MACRO instant(x) AS epoch_ms((CASE WHEN starts_with(x, '{') THEN x::JSON ->> '$."$date"' ELSE x END)::BIGINT);
COPY (
  SELECT _id AS wager_id, gameId AS game_id, gameSessionId AS game_session_id, userId AS user_id, version,
    money(totalBet) AS total_bet, money(totalWin) AS total_win, money(totalLose) AS total_lose,
    instant(beginTime) AS begin_time, instant(endTime) AS end_time, instant(lastUpdateTime) AS last_update_time,
    endTime IS NOT NULL AS is_completed, version AS event_count, total_bet - total_win AS net_amount,
    '2025-01-01 00:00:00' AS processed_at
  FROM read_ndjson('plain', columns = {
    _id: VARCHAR, gameId: VARCHAR, gameSessionId: VARCHAR, userId: VARCHAR, version: BIGINT, totalBet: VARCHAR,
    totalWin: VARCHAR, totalLose: VARCHAR, beginTime: VARCHAR, endTime: VARCHAR, lastUpdateTime: VARCHAR
  })
  WHERE version >= 1
) TO 'out' (FORMAT json);
