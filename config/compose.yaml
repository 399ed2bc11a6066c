# hailway on a folder that `hailway mine` wrote, which holds its own streets if it was given any:
#
#   CONFIG_DIR=/path/to/mined docker compose -f config/compose.yaml up --build
#
# For a config without streets, STREETS may name an .osm.pbf extract that covers every point.
name: hailway

services:
  hailway:
    build: ..
    environment:
      HAILWAY_CONFIG: /config/hailway.toml
      HAILWAY_STREETS: ${STREETS:+/streets.osm.pbf}
      HAILWAY_STORE: redis://store:6379
      HAILWAY_WATCH: "true"
      HAILWAY_ADMIN_TOKEN: ${HAILWAY_ADMIN_TOKEN:-}
      HAILWAY_API_KEYS: ${HAILWAY_API_KEYS:-}
    volumes:
      - ${CONFIG_DIR:-.}:/config:ro
      - ${STREETS:-/dev/null}:/streets.osm.pbf:ro
    ports:
      - 127.0.0.1:8080:8080
    # Room for 24 periods of 1,000 points on a city's streets, and for a rebuild beside them.
    mem_limit: ${MEMORY_LIMIT:-2g}
    restart: unless-stopped
    stop_grace_period: 15s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  # Keeps the cabs' routes while the service restarts. It has no port outside, and needs no disk.
  store:
    image: valkey/valkey:8-alpine
    command: [valkey-server, --save, "", --maxmemory, 200mb]
    user: "999"
    mem_limit: 256m
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
