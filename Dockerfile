# The build image needs Rust, a C compiler, static glibc and the root certificates.
ARG BUILD_IMAGE=rust:1.95-slim-bookworm
# The program needs nothing of this one. Choose another to have a shell.
ARG RUNTIME_IMAGE=scratch

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
# Naming the target keeps the static flag away from procedural macros, which cannot take it.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    target="$(rustc --print host-tuple)" \
    && RUSTFLAGS="-C target-feature=+crt-static" cargo build --release --locked --target "$target" \
    && cp "target/$target/release/hailway" /hailway

FROM ${RUNTIME_IMAGE}
# For an OSRM server or a store behind TLS.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /hailway /usr/local/bin/hailway
ENV PATH=/usr/local/bin:/usr/bin:/bin HAILWAY_LISTEN=0.0.0.0:8080
USER 65532:65532
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["hailway", "health"]
ENTRYPOINT ["hailway"]
CMD ["serve"]
