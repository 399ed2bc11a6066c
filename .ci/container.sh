#!/usr/bin/env bash
# Builds the Dockerfile with buildah, and queries the image. It needs root, but no container engine
# and no registry: this machine's own compilers stand in for the Rust image.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
need buildah
need curl
need jq
need pgrep procps

export BUILDAH_ISOLATION=chroot TMPDIR=$work
buildah=(buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run")
chmod a+x "$work"

# The stand-in is a skeleton. The compilers and the crates are mounted into it, read-only, because
# vfs would copy them for every step.
skeleton=$work/skeleton
mkdir -p "$skeleton"/{usr,tmp,rust,crates,.cargo,etc/ssl/certs}
for folder in bin lib lib64; do ln -s "usr/$folder" "$skeleton/$folder"; done
cp -a /etc/alternatives "$skeleton/etc"
cp /etc/ssl/certs/ca-certificates.crt "$skeleton/etc/ssl/certs"
cargo vendor --locked --quiet --respect-source-config "$work/crates" >/dev/null
printf '[source.crates-io]\nreplace-with = "local"\n[source.local]\ndirectory = "/crates"\n' \
  >"$skeleton/.cargo/config.toml"
stand_in=$("${buildah[@]}" from scratch)
"${buildah[@]}" copy --quiet "$stand_in" "$skeleton" /
"${buildah[@]}" config --env PATH=/rust/bin:/usr/bin --env CARGO_HOME=/usr/local/cargo "$stand_in"
"${buildah[@]}" commit --quiet --rm "$stand_in" rust-stand-in >/dev/null

mounts=(--volume "$(rustc --print sysroot):/rust:ro" --volume "$work/crates:/crates:ro")
for folder in /usr/{bin,include,lib,lib64,libexec}; do
  [[ ! -d $folder ]] || mounts+=(--volume "$folder:$folder:ro")
done
# The OCI format has no HEALTHCHECK.
"${buildah[@]}" build --format docker --pull-never --build-arg BUILD_IMAGE=rust-stand-in \
  "${mounts[@]}" --tag hailway .

settings=$("${buildah[@]}" inspect --type image hailway | jq .Docker.config)
jq --exit-status '.Env | index("HAILWAY_LISTEN=0.0.0.0:8080")' <<<"$settings" >/dev/null ||
  fail "the image does not listen on every interface"
mapfile -t entry_point < <(jq --raw-output '.Entrypoint[], .Cmd[]' <<<"$settings")
mapfile -t health_check < <(jq --raw-output '.Healthcheck.Test[1:][]' <<<"$settings")
container=$("${buildah[@]}" from --pull-never hailway)
megabytes=$(du -sm "$("${buildah[@]}" mount "$container")" | cut -f1)
((megabytes <= 25)) || fail "the image has grown to $megabytes MB"

# The health check looks the port up by name, which shows that a static program can.
is_healthy() {
  "${buildah[@]}" run --env "HAILWAY_LISTEN=localhost:${url##*:}" "$container" -- "${health_check[@]}"
}

# serves POINTS [BUILDAH FLAG...]: the image starts as no root, answers, and stops on SIGTERM.
serves() {
  local points=$1 process
  shift
  start "${buildah[@]}" run --env HAILWAY_LISTEN=127.0.0.1:0 "$@" "$container" -- "${entry_point[@]}"
  process=$!
  while child=$(pgrep --newest --parent "$process"); do process=$child; done
  [[ $(ps -o uid= -p "$process") -eq 65532 ]] || fail "it runs as $(ps -o user= -p "$process")"
  get() { curl --fail --silent --show-error --noproxy '*' "$url/$1"; }
  get status | jq --exit-status ".point_count == $points" >/dev/null || fail "not the $points points"
  get 'recommend?lat=37.7879&lon=-122.4075' | jq --exit-status --compact-output 'select(.optimal) | {ptd_m}'
  [[ $(get '') == *'<canvas'* ]] || fail "no map"
  is_healthy
  kill -TERM "$process"
  wait $! || fail "SIGTERM did not end it cleanly"
  if is_healthy 2>/dev/null; then fail "the health check passes with no service"; fi
}

serves 20
cp -r config "$work/config"
chmod -R a+rX "$work/config"
serves 100 --volume "$work/config:/config:ro" --env HAILWAY_CONFIG=/config/hailway.toml
echo "container: $megabytes MB, answers with its sample and with a mounted config"
