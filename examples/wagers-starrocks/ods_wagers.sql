CREATE DATABASE IF NOT EXISTS wager_analytics;

-- Append-only: a wager has one row for each of its versions.
CREATE TABLE IF NOT EXISTS wager_analytics.ods_wagers (
  wager_id         STRING,
  game_id          STRING,
  game_session_id  STRING,
  user_id          STRING,
  version          BIGINT,
  total_bet        DECIMAL(18, 2),
  total_win        DECIMAL(18, 2),
  total_lose       DECIMAL(18, 2),
  begin_time       DATETIME,
  end_time         DATETIME,
  last_update_time DATETIME,
  is_completed     BOOLEAN,
  event_count      INT,
  net_amount       DECIMAL(18, 2),
  processed_at     DATETIME
)
DUPLICATE KEY (wager_id)
DISTRIBUTED BY HASH (wager_id) BUCKETS 8
PROPERTIES ("replication_num" = "1");
