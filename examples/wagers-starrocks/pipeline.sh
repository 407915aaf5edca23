#!/usr/bin/env bash
# The wager job. Settings come from the environment, and what that leaves unset from wagers.env.
set -euo pipefail
cd "$(dirname "$0")"

# A signal drains the pipe, so this shell waits for its stages to end.
trap : INT TERM
cdc-read kafka --env-file wagers.env | cdc-map wager.jq | cdc-load starrocks --env-file wagers.env
