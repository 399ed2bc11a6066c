#!/usr/bin/env bash
# Installs Redis and OpenSSL, and runs the tests that need them.
# Each starts its own server on loopback.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
need redis-server
need openssl

ignored_tests cabs::
