COPY ods_wagers FROM 'mapped' (FORMAT json);
