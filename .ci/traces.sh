#!/usr/bin/env bash
# Takes two real fleets from raw GPS logs to an answer over HTTP, and backtests San Francisco.
set -euo pipefail
cd "$(dirname "$0")/.."

traces=${1:-../shared/data/traces}
work=$(mktemp -d)
server=
trap 'rm -rf "$work"; [[ -z $server ]] || kill "$server"' EXIT

if ! command -v jq xz curl | wc -l | grep -qx ' *3'; then
  apt-get update -qq
  apt-get install -y -qq jq xz-utils curl
fi
cargo build --quiet --locked
hailway=${CARGO_TARGET_DIR:-target}/debug/hailway

# expect WHAT FILE CONDITION
expect() {
  if ! jq --exit-status "$3" "$2" >/dev/null; then
    echo "not so: $1" >&2
    cat "$2" >&2
    exit 1
  fi
  echo "ok: $1"
}

# ask FOLDER QUERY: serves a mined folder, and leaves its answer in answer.json.
ask() {
  local url=
  : >"$work/log"
  "$hailway" serve --config "$1/hailway.toml" --listen 127.0.0.1:0 >>"$work/log" 2>&1 &
  server=$!
  for _ in $(seq 600); do
    url=$(grep -o -m 1 'http://127.0.0.1:[0-9]*' "$work/log") &&
      curl --silent --fail --output /dev/null "$url/readyz" && break
    kill -0 "$server" || break
    sleep 0.2
  done
  curl --silent --show-error --output "$work/answer.json" "$url/recommend?$2" || { cat "$work/log"; exit 1; }
  kill "$server"
  wait "$server"
  server=
}

mkdir "$work/sf"
tar -xJf "$traces/sf-2008.tar.xz" -C "$work/sf"
zone=America/Los_Angeles

"$hailway" mine "$work/sf" --out "$work/day" --periods hourly --timezone "$zone"
diff --recursive --brief "$work/day" config/sf-whole-day
cmp "$work/day/backdrop.png" config/samples/sf-backdrop.png
echo "ok: the whole-day sample is what mine writes"
if ! awk -F, '$2 > 37.61 && $2 < 37.62 && $9 == "true"' "$work/day/points.csv" | grep -q .; then
  echo "not so: the airport is flagged as a queue" >&2
  exit 1
fi
ask "$work/day" "lat=37.787&lon=-122.408&at=2008-06-03T01:30:00Z"
expect "San Francisco answers for the hour asked" "$work/answer.json" \
  '.period == "hour-18" and .optimal and .pickup_probability > 0.9'

"$hailway" mine "$work/sf" --out "$work/evening" --hours 18-19 --count 200 --timezone "$zone" --until 2008-05-27
"$hailway" backtest "$work/sf" --config "$work/evening/hailway.toml" --from 2008-05-28 --json >"$work/report.json"
jq --compact-output '.routes | {best_greedy, saving_over_best_greedy}' "$work/report.json"
expect "on later days, routes save 15% over the best greedy rule" "$work/report.json" \
  '.overlapping_days == [] and .routes.saving_over_best_greedy.value >= 0.15'
expect "each decile is within 0.04 of what was mined" "$work/report.json" \
  '.calibration | length == 10 and all(.mined - .observed.value | fabs < 0.04)'

"$hailway" mine "$traces/shenzhen-16-cabs.csv" --out "$work/shenzhen" --columns cab,time,lon,lat,occupied
ask "$work/shenzhen" "lat=22.543&lon=114.11"
expect "Shenzhen answers" "$work/answer.json" '.optimal and (.route | length > 1) and .ptd_m < 10000'
