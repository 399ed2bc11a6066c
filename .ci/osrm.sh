#!/usr/bin/env bash
# Installs OSRM, prepares the streets of downtown San Francisco, and runs the tests that need them.
# Each test starts its own server on loopback.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

streets=${1:-../shared/data/roads/sf-downtown.osm.pbf}

# The wheel is only a carrier for the programs and the car profile.
python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
  --python-version 3.12 --dest "$work" osrm-bindings==26.10.0
python3 -m zipfile --extract "$work"/osrm_bindings-*.whl "$work"
osrm=$work/osrm
chmod +x "$osrm"/bin/*

cp "$streets" "$work/map.osm.pbf"
"$osrm/bin/osrm-extract" --verbosity ERROR --profile "$osrm/share/profiles/car.lua" "$work/map.osm.pbf"
"$osrm/bin/osrm-contract" --verbosity ERROR "$work/map.osrm"

OSRM_ROUTED=$osrm/bin/osrm-routed OSRM_MAP=$work/map.osrm \
  cargo test --locked --test service -- --ignored osrm_real
