#!/usr/bin/env bash
# Lints the pages' scripts and their tests, then tests the pages in Chromium against the real binary.
# With SCREENSHOTS set to a folder, it leaves pictures there.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
need chromium
need curl
need npm

PROGRAM=$(built_program)
CHROMIUM=$(command -v chromium)
export PROGRAM CHROMIUM

cd tests/browser
npm ci --silent --no-audit --no-fund
npm run --silent lint
npm test --silent
