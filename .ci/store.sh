#!/usr/bin/env bash
# Installs Redis, and runs the tests that need it. Each starts its own server on loopback.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
need redis-server

ignored_tests cabs::store
