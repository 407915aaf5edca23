-- What each game took and paid out on settled wagers. It runs on StarRocks and on DuckDB.
SELECT
  game_id,
  count(*) AS wager_count,
  sum(total_bet) AS total_revenue,
  sum(total_win) AS total_payout,
  sum(net_amount) AS platform_profit,
  round(avg(net_amount), 4) AS avg_profit_per_wager
FROM ods_wagers
WHERE is_completed
GROUP BY game_id
ORDER BY platform_profit DESC;
