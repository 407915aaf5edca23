# One version of a wager becomes one row of ods_wagers.

# cdc-read unwraps MongoDB's Extended JSON in change events. These also take it from plain messages.
def money: (."$numberDecimal"? // .) | decimal(18; 2);
def instant: (."$date"? // .) | (."$numberLong"? // .) | timestamp("ms");

(.version | (."$numberLong"? // .) | int) as $version
| select($version >= 1)
| (.totalBet | money) as $bet
| (.totalWin | money) as $win
| {
    wager_id: (._id | (."$oid"? // .)),
    game_id: .gameId,
    game_session_id: .gameSessionId,
    user_id: .userId,
    version: $version,
    total_bet: $bet,
    total_win: $win,
    total_lose: (.totalLose | money),
    begin_time: (.beginTime | instant),
    end_time: (.endTime | instant),
    last_update_time: (.lastUpdateTime | instant),
    is_completed: (.endTime != null),
    event_count: $version,
    # As in SQL, a missing amount makes the difference unknown.
    net_amount: (if $bet == null or $win == null then null else $bet - $win end),
    processed_at: (now | timestamp("s"))
  }
