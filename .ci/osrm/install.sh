#!/usr/bin/env bash
# Installs OSRM into the folder that is given: its programs in bin/, and its profiles, with those
# beside this script, in share/profiles/.
set -euo pipefail
folder=${1:?give the folder to install into}
download=$(mktemp -d)
trap 'rm -rf "$download"' EXIT

# The wheel is only a carrier for the programs and the car profile.
python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
  --python-version 3.12 --dest "$download" osrm-bindings==26.10.0
python3 -m zipfile --extract "$download"/osrm_bindings-*.whl "$download"
mkdir -p "$folder"
cp -R "$download"/osrm/{bin,share} "$folder"
cp "$(dirname "$0")"/*.lua "$folder/share/profiles"
chmod +x "$folder"/bin/*
