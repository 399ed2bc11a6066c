#!/usr/bin/env bash
# Installs the program as a user would, from a git URL and from the packaged crate, and runs each
# copy away from its source.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

project=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}

cargo package --quiet --locked --no-verify --allow-dirty
version=$(cargo pkgid | sed 's/.*[#@]//')
mkdir "$work/source"
tar -xzf "$CARGO_TARGET_DIR/package/hailway-$version.crate" -C "$work/source" --strip-components 1 --touch

cd "$work"
cargo install --quiet --locked --root from-git --git "file://$project" hailway
cargo install --quiet --locked --root from-package --path source
rm -r source

for copy in from-git from-package; do
  answer=$("$copy/bin/hailway" recommend --lat 37.7879 --lon -122.4075 --max-distance-m 1000)
  if [[ $answer != *'"ptd_m":550.87,'*'"optimal":true'* ]]; then
    echo "$copy gave a wrong answer: $answer" >&2
    exit 1
  fi
  echo "$copy: installed and answers"
done
