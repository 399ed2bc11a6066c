# Shared by the scripts beside it. It moves to the top of the project and makes $work, a folder that
# is removed on exit, when the script's background jobs are ended too.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

work=$(mktemp -d)
clean_up() {
  local job
  for job in $(jobs -p); do kill "$job" 2>/dev/null || true; done
  wait
  rm -rf "$work"
}
trap clean_up EXIT

fail() {
  echo "$*" >&2
  exit 1
}

# skip_without_shared WHAT: ends the script with success if ../shared, which holds the real data, is
# absent. Where that folder is there the script goes on, so that a missing file fails it.
skip_without_shared() {
  [[ -e ../shared || -L ../shared ]] && return
  echo "SKIPPED: $1, because there is no ../shared with the real data. See docs/layout.md."
  exit 0
}

# need COMMAND [PACKAGE]: installs the Debian package unless the command is there.
need() {
  command -v "$1" >/dev/null && return
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${2:-$1}" >/dev/null
}

# need_python PACKAGE...: puts the packages' commands on the PATH of this script.
need_python() {
  python3 -m venv "$work/python"
  "$work/python/bin/pip" install --quiet --disable-pip-version-check "$@"
  PATH=$work/python/bin:$PATH
}

# start COMMAND...: runs a command that serves on port 0 and waits until it is ready. Sets $url.
start() {
  local log port deadline=$((SECONDS + 120))
  log=$(mktemp -p "$work")
  "$@" >"$log" 2>&1 &
  while kill -0 $! 2>/dev/null && ((SECONDS < deadline)); do
    port=$(sed -n 's/.*listening on http:.*:\([0-9]*\).*/\1/p' "$log")
    url=http://127.0.0.1:$port
    if [[ $port ]] && curl --fail --silent --noproxy '*' "$url/readyz" >/dev/null; then return; fi
    sleep 0.2
  done
  fail "the service did not become ready: $(cat "$log")"
}

# ignored_tests FILTER [TEST FLAG...]: runs the tests of the service that need a server. Cargo alone
# would succeed if the filter matched none.
ignored_tests() {
  cargo test --locked --test service -- --ignored "$@" | tee "$work/tests.log"
  grep --quiet '^test result: ok. [1-9]' "$work/tests.log" || fail "no ignored test matches $1"
}

# Prints the path of the program. It is the build that the tests use, which saves a second one.
built_program() {
  cargo test --locked --quiet --no-run >&2 && realpath "${CARGO_TARGET_DIR:-target}/debug/hailway"
}
