#!/usr/bin/env bash
# The wager job with no server: made-up wagers go into DuckDB, and the revenue query runs on them.
set -euo pipefail
cd "$(dirname "$0")"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

cdc-read gen wagers --rows 50000 --job demo --state "$folder" |
  cdc-map wager.jq |
  cdc-load duckdb "$folder/wagers.duckdb" --table ods_wagers

node query.js "$folder/wagers.duckdb" revenue.sql
