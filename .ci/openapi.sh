#!/usr/bin/env bash
# Has schemathesis send the real binary requests made from its own OpenAPI document, valid and not.
# Any 5xx, and any answer that the document does not describe, fails.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
need curl
need_python schemathesis==4.32.5
program=$(built_program)
project=$PWD
cd "$work"

cp "$project/.ci/schemathesis.toml" .
fuzz() {
  schemathesis run "$url/openapi.json" --url "$url" --seed 2008 --max-examples 150 --workers 1 \
    --request-timeout 60 --max-redirects 0 --phases examples,coverage,fuzzing --no-color "$@"
  # Errors alone would say nothing about the shape of answers.
  for route in /recommend /recommend/geojson /recommend/fleet; do
    answers=$(curl --silent --noproxy '*' "$url/metrics" |
      sed -n "s|^hailway_http_requests_total{route=\"$route\",status=\"200\"} ||p")
    echo "$route gave ${answers:-0} answers"
    ((answers >= 10)) || fail "too few to judge"
  done
}

# Periods, waiting, a search and a key.
head -n 41 "$project/config/sf-whole-day/points-hour-18.csv" | awk -F, -v OFS=, 'NR > 1 { $1 = "h" NR - 1 } 1' >points.csv
cat >hailway.toml <<TOML
points = "points.csv"
api_keys = ["key"]
admin_token = "token"
fill_budget_s = 0
timezone = "America/Los_Angeles"
fallback_period = "other"
[[periods]]
name = "evening"
start = "18:00"
end = "02:00"
[[periods]]
name = "other"
TOML
start "$program" serve --listen 127.0.0.1:0 --config hailway.toml
fuzz --header 'X-API-Key: key' --header 'Authorization: Bearer token'

# The sample. Each rebuild of it would take a second.
start "$program" serve --listen 127.0.0.1:0
fuzz --exclude-path /rebuild
