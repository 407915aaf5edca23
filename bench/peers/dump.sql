COPY ods_wagers TO 'out' (FORMAT json);
