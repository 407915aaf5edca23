# wager.jq for jq and gojq, which have no decimals: amounts are rounded to cents as doubles.
def money: if type == "object" then ."$numberDecimal" else . end | tonumber;
def instant:
  if type == "object" then ."$date" else . end
  | if . == null then null else (. / 1000 | floor | todate[:19]) + "." + (. % 1000 + 1000 | tostring[1:]) + "Z" end;

select(.version >= 1)
| (.totalBet | money) as $bet
| (.totalWin | money) as $win
| {
    wager_id: ._id,
    game_id: .gameId,
    game_session_id: .gameSessionId,
    user_id: .userId,
    version,
    total_bet: $bet,
    total_win: $win,
    total_lose: (.totalLose | money),
    begin_time: (.beginTime | instant),
    end_time: (.endTime | instant),
    last_update_time: (.lastUpdateTime | instant),
    is_completed: (.endTime != null),
    event_count: .version,
    net_amount: (($bet - $win) * 100 | round / 100),
    processed_at: (now | todate)
  }
