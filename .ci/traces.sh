#!/usr/bin/env bash
# Takes two real fleets from raw GPS logs to an answer over HTTP, and backtests San Francisco.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

# It holds sf-2008.tar.xz and shenzhen-16-cabs.csv, and roads/ beside it holds sf-city.osm.pbf.
traces=${1:-../shared/data/traces}
[[ ${1:-} ]] || skip_without_shared "mining and backtesting real GPS logs"
need curl
need jq
need xz xz-utils
hailway=$(built_program)

# expect WHAT FILE CONDITION. To jq, null is below every number, so an upper limit needs `numbers`.
expect() {
  jq --exit-status "$3" "$2" >/dev/null || fail "not so: $1: $(cat "$2")"
  echo "ok: $1"
}

# ask FOLDER QUERY: serves a mined folder, and leaves its answer in answer.json.
ask() {
  start "$hailway" serve --config "$1/hailway.toml" --listen 127.0.0.1:0 --fill-budget-s 0
  curl --silent --show-error --noproxy '*' --output "$work/answer.json" "$url/recommend?$2"
}

mkdir "$work/sf"
tar -xJf "$traces/sf-2008.tar.xz" -C "$work/sf"
zone=America/Los_Angeles

"$hailway" mine "$work/sf" --out "$work/day" --periods hourly --timezone "$zone"
diff --recursive --brief "$work/day" config/sf-whole-day
cmp "$work/day/backdrop.png" config/samples/sf-backdrop.png
echo "ok: the whole-day sample is what mine writes"
awk -F, '$2 > 37.61 && $2 < 37.62 && $9 == "true" { found = 1 } END { exit !found }' "$work/day/points.csv" ||
  fail "not so: the airport is flagged as a queue"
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
expect "Shenzhen answers" "$work/answer.json" '.optimal and (.route | length > 1) and (.ptd_m | numbers) < 4000'

"$hailway" mine "$work/sf" --streets "$traces/../roads/sf-city.osm.pbf" --out "$work/blocks" --hours 18-19 \
  --timezone "$zone" --until 2008-05-27
"$hailway" backtest "$work/sf" --config "$work/blocks/hailway.toml" --from 2008-05-28 --starts 500 --json >"$work/report.json"
jq --compact-output '.replay.strategies[] | {name, share_of_drivers}' "$work/report.json"
expect "in replay, routes beat the drivers and every greedy rule" "$work/report.json" \
  '.replay.strategies | min_by(.empty_m.value) | .name == "hailway" and (.share_of_drivers.value | numbers) < 0.75'
