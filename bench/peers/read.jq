# Unwraps Connect's {schema, payload}. Unlike cdc-read, it is told which fields are timestamps.
def instant: if . == null then null else (. / 1000 | floor | todate[:19]) + "." + (. % 1000 + 1000 | tostring[1:]) + "Z" end;

.payload | .beginTime |= instant | .endTime |= instant | .lastUpdateTime |= instant
