#!/usr/bin/env bash
# Generates a Python and a TypeScript client from the real binary's OpenAPI document. Then lints,
# type-checks and runs a program that uses each.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
need curl
need npm
need_python openapi-python-client==0.29.1 attrs==26.1.0 httpx==0.28.1 mypy==2.5.0 ruff==0.17.8
program=$(built_program)
cp -r tests/clients "$work"
cd "$work/clients"

HAILWAY_API_KEYS=key start "$program" serve --listen 127.0.0.1:0 --points points.csv
curl --fail --silent --noproxy '*' "$url/openapi.json" >openapi.json

ruff check --quiet --line-length 100 --extend-select ANN,B,E,I,UP drive.py
ruff format --quiet --line-length 100 --diff drive.py
openapi-python-client generate --path openapi.json --config generator.yaml --meta none \
  --output-path hailway_client --fail-on-warning
# The generator's own client.py does not pass, so its types are used but not judged.
mypy --strict --follow-imports silent drive.py
python drive.py "$url"

npm ci --silent --no-audit --no-fund
npx --no-install openapi-typescript openapi.json --output api.d.ts
npx --no-install tsc
npm run --silent lint
node drive.js "$url"
