COPY (
  SELECT * REPLACE (epoch_ms(beginTime) AS beginTime, epoch_ms(endTime) AS endTime, epoch_ms(lastUpdateTime) AS lastUpdateTime)
  FROM (
    SELECT payload.* FROM read_ndjson('connect', columns = {payload: 'STRUCT(
      _id VARCHAR, gameId VARCHAR, gameSessionId VARCHAR, userId VARCHAR, version INTEGER, totalBet VARCHAR,
      totalWin VARCHAR, totalLose VARCHAR, beginTime BIGINT, endTime BIGINT, lastUpdateTime BIGINT, status VARCHAR,
      currency VARCHAR, operatorId VARCHAR, client JSON, tags JSON)'})
  )
) TO 'out' (FORMAT json);
