# Takes distances and streets from OSRM, in place of the built-in ones:
#
#   STREETS=/path/to/city.osm.pbf docker compose -f config/compose.yaml -f config/compose.osrm.yaml up --build
#
# The extract must cover every point.
x-osrm-image: &osrm-image ${OSRM_IMAGE:-osrm/osrm-backend:v5.25.0}

services:
  hailway:
    # Flags, since an empty variable would not undo the streets that a config names.
    command: [serve, --osrm=http://osrm:5000, --streets=]
    depends_on:
      osrm:
        condition: service_healthy

  osrm:
    image: *osrm-image
    command: [osrm-routed, /data/map.osrm]
    volumes:
      - streets:/data:ro
    # The image has no HTTP client. OSRM opens its port once the map is loaded.
    healthcheck:
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/5000"]
      interval: 5s
      start_period: 2m
    depends_on:
      prepare-streets:
        condition: service_completed_successfully
    restart: unless-stopped

  # Runs once. `docker compose down --volumes` makes it run again, for another extract or image.
  prepare-streets:
    image: *osrm-image
    command:
      - sh
      - -ec
      - |
        [ ! -e /data/prepared ] || exit 0
        cp /streets.osm.pbf /data/map.osm.pbf
        osrm-extract --profile /opt/car.lua /data/map.osm.pbf
        osrm-contract /data/map.osrm
        touch /data/prepared
    volumes:
      - ${STREETS:?set STREETS to the full path of an .osm.pbf file}:/streets.osm.pbf:ro
      - streets:/data

volumes:
  streets:
