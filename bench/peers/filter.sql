COPY (SELECT json FROM read_ndjson_objects('plain') WHERE (json ->> 'status') = 'settled')
TO 'out' (FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER E'\t');
