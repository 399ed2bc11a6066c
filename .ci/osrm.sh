#!/usr/bin/env bash
# Installs OSRM, prepares the streets of Porto, London and downtown San Francisco, and runs the tests
# that need them. Each test starts its own server on loopback.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

# It holds porto.osm.pbf, london.osm.pbf and sf-downtown.osm.pbf.
roads=${1:-../shared/data/roads}
osrm=$work/osrm

need luacheck lua-check
luacheck --quiet .ci/osrm
[[ ${1:-} ]] || skip_without_shared "the tests against a real OSRM"
bash .ci/osrm/install.sh "$osrm"

# prepare PROFILE MAP STEP...
prepare() {
  local map=$work/$1/$2 step
  install -D -m 644 "$roads/$2.osm.pbf" "$map.osm.pbf"
  "$osrm/bin/osrm-extract" --verbosity ERROR --profile "$osrm/share/profiles/$1.lua" "$map.osm.pbf"
  for step in "${@:3}"; do "$osrm/bin/osrm-$step" --verbosity ERROR "$map.osrm"; done
}

prepare car sf-downtown contract
for map in porto london sf-downtown; do
  # Contracting by distance would take minutes.
  prepare distance "$map" partition customize
  prepare taxi "$map" partition customize
done

OSRM_ROUTED=$osrm/bin/osrm-routed OSRM_MAPS=$work ignored_tests osrm_real --show-output
