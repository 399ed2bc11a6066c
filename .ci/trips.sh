#!/usr/bin/env bash
# Mines the public trip records of New York, Chicago and Porto, and asks each folder for a route.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

# It holds nyc-2013-one-hour.csv, nyc-green-2023-01.parquet, nyc-zones.geojson, porto-1k.csv,
# porto-stands.csv and chicago-2022-03.parquet, and roads/ beside it holds porto.osm.pbf.
trips=${1:-../shared/data/trips}
[[ ${1:-} ]] || skip_without_shared "mining and backtesting real trip records"
need jq
hailway=$(built_program)

# city NAME LAT LON MIN_POINTS ARGUMENTS...
city() {
  local name=$1 lat=$2 lon=$3 min_points=$4
  shift 4
  "$hailway" mine "$@" --out "$work/$name"
  [ "$(wc -l <"$work/$name/points.csv")" -gt "$min_points" ] || fail "not so: $name has $min_points points"
  "$hailway" recommend --config "$work/$name/hailway.toml" --lat "$lat" --lon "$lon" |
    jq --exit-status '.route | length > 0' >/dev/null || fail "not so: $name gives a route"
  echo "ok: $name"
}

city yellow 40.755 -73.985 200 "$trips/nyc-2013-one-hour.csv"
city green 40.80 -73.95 100 "$trips/nyc-green-2023-01.parquet" --zones "$trips/nyc-zones.geojson" --until 2023-01-24
city chicago 41.89 -87.63 70 "$trips/chicago-2022-03.parquet"
city porto 41.148 -8.611 10 "$trips/porto-1k.csv" --streets "$trips/../roads/porto.osm.pbf"
city stands 41.148 -8.611 40 "$trips/porto-1k.csv" --at-points "$trips/porto-stands.csv"

head -3 "$work/green/points.csv" | grep Harlem >/dev/null || fail "not so: Harlem is among the best zones of the green cabs"
"$hailway" backtest "$trips/nyc-green-2023-01.parquet" --config "$work/green/hailway.toml" --from 2023-01-25 \
  --starts 100 --json |
  jq --exit-status '.calibration | last | .mined / .observed.value - 1 | fabs < 0.2' >/dev/null ||
  fail "not so: the busiest zones are within a fifth of what was mined"
echo "ok: the green cabs' zones hold in the next week"
